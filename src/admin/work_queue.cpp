#include "admin/work_queue.hpp"

#include <new>
#include <utility>

namespace saltgate::admin {

bool WorkQueue::offer(std::function<void()> job) {
  constexpr std::size_t kMostWaiting = 64;
  const std::lock_guard lock(mutex_);
  if (jobs_.size() == kMostWaiting) {
    return false;
  }
  jobs_.push_back(std::move(job));
  wake_.notify_one();
  return true;
}

void WorkQueue::run(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (wake_.wait(lock, stop, [this] { return !jobs_.empty(); }) && !stop.stop_requested()) {
    const std::function<void()> job = std::move(jobs_.front());
    jobs_.pop_front();
    lock.unlock();
    try {
      job();
    } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch)
      // One response is lost, and the process lives on.
    }
    lock.lock();
  }
}

}  // namespace saltgate::admin
