#include "base/thread_pool.hpp"

#include <algorithm>
#include <utility>

#include "base/memory_reserve.hpp"

namespace saltgate {

ThreadPool::ThreadPool(std::size_t threads) {
  while (threads_.size() < threads) {
    threads_.emplace_back([this](const std::stop_token& stop) { run(stop); });
  }
}

ThreadPool::~ThreadPool() {
  std::ranges::for_each(threads_, &std::jthread::request_stop);
}

bool ThreadPool::post(std::function<void()> job, std::size_t most_waiting) {
  const std::lock_guard lock(mutex_);
  if (jobs_.size() >= most_waiting) {
    return false;
  }
  jobs_.push_back(std::move(job));
  wake_.notify_one();
  return true;
}

void ThreadPool::run(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (wake_.wait(lock, stop, [this] { return !jobs_.empty(); }) && !stop.stop_requested()) {
    std::function<void()> job = std::move(jobs_.front());
    jobs_.pop_front();
    lock.unlock();
    run_despite_no_memory(std::exchange(job, nullptr));
    lock.lock();
  }
}

}  // namespace saltgate
