#pragma once

#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <vector>

#include "base/event_loop.hpp"

namespace saltgate::testing {

/// An event loop on poll(2), which runs only while a test waits for something.
class TestLoop final : public EventLoop {
 public:
  TestLoop();
  TestLoop(const TestLoop&) = delete;
  TestLoop& operator=(const TestLoop&) = delete;
  ~TestLoop() override;

  void post(Callback callback) override;
  std::unique_ptr<Watch> watch(int descriptor) override;
  std::unique_ptr<Timer> timer() override;

  /// Throws if `done` has not come true within half a minute.
  void run_until(const std::function<bool()>& done);
  /// Runs the timers that are waiting now, as if their time had come.
  void fire_timers();

 private:
  /// For a descriptor's event or, without a descriptor, for a moment.
  struct Wait {
    int descriptor = -1;
    short events = 0;
    Millis due = 0;
    Callback callback;
  };
  class PollWatch;
  class PollTimer;

  std::shared_ptr<Wait> add_wait(int descriptor, short events);
  std::vector<std::weak_ptr<Wait>> armed_waits();
  void run_once(Millis deadline);

  int wake_;
  std::list<std::weak_ptr<Wait>> waits_;
  std::mutex mutex_;
  std::vector<Callback> posted_;
};

}  // namespace saltgate::testing
