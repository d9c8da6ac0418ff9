#include "store/test_loop.hpp"

#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "base/steady_time.hpp"

namespace saltgate::testing {

class TestLoop::PollWatch final : public Watch {
 public:
  PollWatch(TestLoop& loop, int descriptor)
      : read_(loop.add_wait(descriptor, POLLIN)), write_(loop.add_wait(descriptor, POLLOUT)) {}
  void when_readable(Callback callback) override { read_->callback = std::move(callback); }
  void when_writable(Callback callback) override { write_->callback = std::move(callback); }

 private:
  std::shared_ptr<Wait> read_;
  std::shared_ptr<Wait> write_;
};

class TestLoop::PollTimer final : public Timer {
 public:
  explicit PollTimer(TestLoop& loop) : wait_(loop.add_wait(-1, 0)) {}
  void after(Millis delay, Callback callback) override {
    wait_->due = steady_time() + delay;
    wait_->callback = std::move(callback);
  }
  bool is_set() const override { return wait_->callback != nullptr; }

 private:
  std::shared_ptr<Wait> wait_;
};

TestLoop::TestLoop() : wake_(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (wake_ < 0) {
    throw std::runtime_error("no eventfd for the test loop");
  }
}

TestLoop::~TestLoop() {
  ::close(wake_);
}

void TestLoop::post(Callback callback) {
  const std::lock_guard lock(mutex_);
  posted_.push_back(std::move(callback));
  ::eventfd_write(wake_, 1);
}

std::unique_ptr<EventLoop::Watch> TestLoop::watch(int descriptor) {
  return std::make_unique<PollWatch>(*this, descriptor);
}

std::unique_ptr<EventLoop::Timer> TestLoop::timer() {
  return std::make_unique<PollTimer>(*this);
}

void TestLoop::run_until(const std::function<bool()>& done) {
  const Millis deadline = steady_time() + 30 * kSecond;
  while (!done()) {
    if (steady_time() >= deadline) {
      throw std::runtime_error("the test loop waited in vain");
    }
    run_once(deadline);
  }
}

void TestLoop::fire_timers() {
  for (const std::weak_ptr<Wait>& wait : waits_) {
    if (const auto held = wait.lock()) {
      held->due = 0;
    }
  }
  run_once(0);
}

std::shared_ptr<TestLoop::Wait> TestLoop::add_wait(int descriptor, short events) {
  auto wait = std::make_shared<Wait>(Wait{descriptor, events});
  waits_.push_back(wait);
  return wait;
}

std::vector<std::weak_ptr<TestLoop::Wait>> TestLoop::armed_waits() {
  waits_.remove_if([](const std::weak_ptr<Wait>& wait) { return wait.expired(); });
  std::vector<std::weak_ptr<Wait>> armed;
  for (const std::weak_ptr<Wait>& wait : waits_) {
    if (wait.lock()->callback) {
      armed.push_back(wait);
    }
  }
  return armed;
}

void TestLoop::run_once(Millis deadline) {
  const std::vector<std::weak_ptr<Wait>> armed = armed_waits();
  std::vector<pollfd> polled;
  for (const std::weak_ptr<Wait>& wait : armed) {
    const auto held = wait.lock();
    polled.push_back({held->descriptor, held->events, 0});
    if (held->descriptor < 0) {
      deadline = std::min(deadline, held->due);
    }
  }
  polled.push_back({wake_, POLLIN, 0});
  const Millis timeout = std::max<Millis>(deadline - steady_time(), 0);
  ::poll(polled.data(), polled.size(), static_cast<int>(timeout));

  for (std::size_t index = 0; index < armed.size(); ++index) {
    // An earlier callback may have destroyed its owner.
    const auto held = armed[index].lock();
    if (held && (held->descriptor < 0 ? held->due <= steady_time() : polled[index].revents != 0)) {
      std::exchange(held->callback, nullptr)();
    }
  }

  std::vector<Callback> posted;
  {
    const std::lock_guard lock(mutex_);
    eventfd_t count = 0;
    ::eventfd_read(wake_, &count);
    posted.swap(posted_);
  }
  for (const Callback& callback : posted) {
    callback();
  }
}

}  // namespace saltgate::testing
