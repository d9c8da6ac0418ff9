#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <stop_token>
#include <thread>

#include "base/descriptor.hpp"
#include "saltgate/time.hpp"

namespace saltgate::store::sql {

/// Shuts a socket down when a wait on it lasts too long, or at a stop, since the client libraries
/// block and a server that hangs enforces no timeout.
class Watchdog {
 public:
  /// Sets a deadline for as long as it lives, unless there is no watchdog.
  class Armed {
   public:
    Armed(Watchdog* watchdog, Millis timeout);
    Armed(const Armed&) = delete;
    Armed& operator=(const Armed&) = delete;
    ~Armed();

   private:
    Watchdog* watchdog_;
  };

  Watchdog(int socket, const std::stop_token& stop);

  [[nodiscard]] bool fired() const { return fired_; }

 private:
  void fire();

  /// A duplicate, so that the number cannot pass to another file when the client closes its own.
  Descriptor socket_;
  std::atomic<Millis> deadline_ = 0;
  std::atomic<bool> fired_ = false;
  std::mutex mutex_;
  std::condition_variable_any wake_;
  std::stop_callback<std::function<void()>> on_stop_;
  std::stop_callback<std::function<void()>> on_process_stop_;
  std::jthread thread_;
};

}  // namespace saltgate::store::sql
