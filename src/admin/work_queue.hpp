#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

namespace saltgate::admin {

/// A thread that does one job after another. At its end it finishes the job in hand, and no other.
class WorkQueue {
 public:
  WorkQueue() : thread_([this](const std::stop_token& stop) { run(stop); }) {}

  /// False if too many are waiting.
  [[nodiscard]] bool offer(std::function<void()> job);

 private:
  void run(const std::stop_token& stop);

  std::mutex mutex_;
  std::condition_variable_any wake_;
  std::deque<std::function<void()>> jobs_;
  std::jthread thread_;
};

}  // namespace saltgate::admin
