#pragma once

#include <functional>
#include <memory>

#include "saltgate/time.hpp"

namespace saltgate {

/// A worker thread's loop, for code that waits on something without knowing the I/O library.
/// Callbacks run on the loop's thread, and only `post` may be called from another.
class EventLoop {
 public:
  using Callback = std::function<void()>;

  /// Waits on a file descriptor that it does not own. Once it is destroyed no callback runs.
  class Watch {
   public:
    virtual ~Watch() = default;
    /// One call for each wait. Read or write until EAGAIN before waiting again.
    virtual void when_readable(Callback callback) = 0;
    virtual void when_writable(Callback callback) = 0;
  };

  /// Once it is destroyed no callback runs.
  class Timer {
   public:
    virtual ~Timer() = default;
    /// Replaces any earlier wait.
    virtual void after(Millis delay, Callback callback) = 0;
    /// False again by the time that the callback runs.
    [[nodiscard]] virtual bool is_set() const = 0;
  };

  virtual ~EventLoop() = default;

  /// Runs the callback after the work that is ready now.
  virtual void post(Callback callback) = 0;
  virtual std::unique_ptr<Watch> watch(int descriptor) = 0;
  virtual std::unique_ptr<Timer> timer() = 0;
};

}  // namespace saltgate
