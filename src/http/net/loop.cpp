#include "http/net/loop.hpp"

#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <map>
#include <mutex>
#include <optional>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "base/memory_reserve.hpp"
#include "base/thread_pool.hpp"

namespace saltgate::http {
namespace {

using Callback = EventLoop::Callback;

constexpr std::size_t kBlockingThreads = 2;
constexpr int kComputingNiceness = 10;
constexpr Millis kLongestSleep = kHour;
constexpr Millis kLongestDelay = 36500 * kDay;

class DescriptorWatch final : public EventLoop::Watch, Poller::Source {
 public:
  DescriptorWatch(Poller& poller, int descriptor) : poller_(poller) {
    if (descriptor < 0 || !poller_.add(*this, descriptor, 0)) {
      const int error = errno;
      poller_.remove(*this);
      throw std::system_error(error, std::generic_category(),
                              "cannot start a worker (raise `ulimit -n`, or use fewer threads)");
    }
  }
  ~DescriptorWatch() override { poller_.remove(*this, true); }

  void when_readable(Callback callback) override { await(on_readable_, std::move(callback)); }
  void when_writable(Callback callback) override { await(on_writable_, std::move(callback)); }

 private:
  void await(Callback& slot, Callback callback) {
    slot = std::move(callback);
    poller_.change(*this, (on_readable_ ? EPOLLIN : 0U) | (on_writable_ ? EPOLLOUT : 0U));
  }

  void note(std::uint32_t events) override {
    ready_ |= (events & (EPOLLERR | EPOLLHUP)) != 0 ? EPOLLIN | EPOLLOUT : events;
  }

  // One callback at a time, since each may destroy the watch.
  void run() override {
    ready_ &= (on_readable_ ? EPOLLIN : 0U) | (on_writable_ ? EPOLLOUT : 0U);
    if (ready_ == 0) {
      return;
    }
    const bool readable = (ready_ & EPOLLIN) != 0;
    ready_ &= readable ? EPOLLOUT : 0U;
    if (ready_ != 0) {
      poller_.wake(*this);
    }
    std::exchange(readable ? on_readable_ : on_writable_, nullptr)();
  }

  Poller& poller_;
  Callback on_readable_;
  Callback on_writable_;
  std::uint32_t ready_ = 0;
};

class LoopTimer final : public EventLoop::Timer {
 public:
  /// The timers that are set, by when they are due.
  using Schedule = std::multimap<Millis, LoopTimer*>;

  explicit LoopTimer(Schedule& schedule) : due_(schedule) {}
  ~LoopTimer() override { cancel(); }

  void after(Millis delay, Callback callback) override {
    cancel();
    callback_ = std::move(callback);
    // Never due at once, or a timer that sets itself again could hold up the loop.
    const Millis due = steady_time() + std::clamp<Millis>(delay, 1, kLongestDelay);
    if (node_) {
      node_.key() = due;
    }
    place_ = node_ ? due_.insert(std::move(node_)) : due_.emplace(due, this);
  }

  bool is_set() const override { return place_.has_value(); }

  void fire() {
    cancel();
    run_despite_no_memory(std::exchange(callback_, nullptr));
  }

 private:
  void cancel() {
    if (place_) {
      node_ = due_.extract(*std::exchange(place_, std::nullopt));
    }
  }

  Schedule& due_;
  std::optional<Schedule::iterator> place_;
  /// Kept between waits, so that setting the timer again cannot fail.
  Schedule::node_type node_;
  Callback callback_;
};

class EpollLoop final : public Loop {
 public:
  EpollLoop() { await_wakeup(); }

  void run() override {
    thread_ = std::this_thread::get_id();
    while (!stopped_) {
      const Millis sleep =
          schedule_.empty() ? kLongestSleep : schedule_.begin()->first - poller_.now();
      poller_.turn(has_posts_ ? 0 : static_cast<int>(std::clamp<Millis>(sleep, 0, kLongestSleep)));
      while (!schedule_.empty() && schedule_.begin()->first <= poller_.now()) {
        schedule_.begin()->second->fire();
      }
      run_posts();
    }
    computing_.reset();
    thread_ = std::thread::id();
  }

  void stop() override {
    stopped_ = true;
    eventfd_write(wakeup_.get(), 1);
  }

  Poller& poller() override { return poller_; }

  void post(Callback callback) override {
    const std::lock_guard lock(mutex_);
    posts_.push_back(std::move(callback));
    if (!has_posts_.exchange(true) && thread_ != std::this_thread::get_id()) {
      eventfd_write(wakeup_.get(), 1);
    }
  }

  std::unique_ptr<Watch> watch(int descriptor) override {
    return std::make_unique<DescriptorWatch>(poller_, descriptor);
  }
  std::unique_ptr<Timer> timer() override { return std::make_unique<LoopTimer>(schedule_); }

  void offload(Callback work, Callback done) override {
    if (!blocking_) {
      blocking_.emplace(kBlockingThreads);
    }
    run_on(*blocking_, std::move(work), std::move(done));
  }

  void compute(Callback work, Callback done) override {
    if (!computing_) {
      computing_.emplace().post([] {
        const auto thread = static_cast<id_t>(gettid());
        setpriority(PRIO_PROCESS, thread, getpriority(PRIO_PROCESS, thread) + kComputingNiceness);
      });
    }
    run_on(*computing_, std::move(work), std::move(done));
  }

 private:
  void run_on(ThreadPool& pool, Callback work, Callback done) {
    pool.post([this, work = std::move(work), done = std::move(done)]() mutable {
      run_despite_no_memory(work);
      post(std::move(done));
    });
  }

  void await_wakeup() {
    wakeup_watch_.when_readable([this] {
      eventfd_t count = 0;
      eventfd_read(wakeup_.get(), &count);
      await_wakeup();
    });
  }

  void run_posts() {
    if (!has_posts_) {
      return;
    }
    {
      const std::lock_guard lock(mutex_);
      running_.swap(posts_);
      has_posts_ = false;
    }
    for (Callback& callback : running_) {
      run_despite_no_memory(std::exchange(callback, nullptr));
    }
    running_.clear();
  }

  Poller poller_;
  LoopTimer::Schedule schedule_;
  /// Other threads write to it to end the wait.
  Descriptor wakeup_{eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};
  DescriptorWatch wakeup_watch_{poller_, wakeup_.get()};
  std::atomic<std::thread::id> thread_;
  std::atomic<bool> stopped_ = false;
  std::atomic<bool> has_posts_ = false;
  std::mutex mutex_;
  std::vector<Callback> posts_;
  std::vector<Callback> running_;
  std::optional<ThreadPool> blocking_;
  std::optional<ThreadPool> computing_;
};

}  // namespace

std::unique_ptr<Loop> Loop::make() {
  return std::make_unique<EpollLoop>();
}

}  // namespace saltgate::http
