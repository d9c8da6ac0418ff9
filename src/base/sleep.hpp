#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <stop_token>

#include "saltgate/time.hpp"

namespace saltgate {

/// The pause between a background thread's rounds. Returns false, at once, if it is to stop.
inline bool sleep_unless_stopped(const std::stop_token& stop, Millis pause) {
  std::mutex mutex;
  std::condition_variable_any wake;
  std::unique_lock lock(mutex);
  return !wake.wait_for(lock, stop, std::chrono::milliseconds(pause),
                        [&] { return stop.stop_requested(); });
}

}  // namespace saltgate
