#pragma once

#include <condition_variable>
#include <cstdint>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace saltgate {

/// Threads that take jobs in order. Its destructor waits for those that run, and drops the rest.
class ThreadPool {
 public:
  explicit ThreadPool(std::size_t threads = 1);
  ~ThreadPool();

  /// False if `most_waiting` jobs are waiting already.
  bool post(std::function<void()> job, std::size_t most_waiting = SIZE_MAX);

 private:
  void run(const std::stop_token& stop);

  std::mutex mutex_;
  std::condition_variable_any wake_;
  std::deque<std::function<void()>> jobs_;
  std::vector<std::jthread> threads_;
};

}  // namespace saltgate
