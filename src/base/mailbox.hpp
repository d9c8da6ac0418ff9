#pragma once

#include <memory>
#include <mutex>
#include <utility>

#include "base/event_loop.hpp"

namespace saltgate {

/// Brings answers from other threads to an object on a loop, which may be gone when they come.
/// Destroy it on the loop's thread, before the loop.
class Mailbox {
 public:
  explicit Mailbox(EventLoop& loop) { state_->loop = &loop; }
  Mailbox(const Mailbox&) = delete;
  ~Mailbox() {
    const std::lock_guard lock(state_->mutex);
    state_->loop = nullptr;
  }

  /// A function that any thread may call, at any time. It posts `handler` to the loop with copies
  /// of its arguments. Once the mailbox is destroyed, which a handler may do, no handler starts.
  [[nodiscard]] auto wrap(auto handler) const {
    return [state = state_, handler = std::move(handler)](const auto&... arguments) {
      const std::lock_guard lock(state->mutex);
      if (state->loop != nullptr) {
        state->loop->post([state, handler, arguments...] {
          if (state->loop != nullptr) {
            handler(arguments...);
          }
        });
      }
    };
  }

 private:
  struct State {
    std::mutex mutex;
    /// Only the loop's thread changes it, and so may read it without the lock.
    EventLoop* loop = nullptr;
  };
  std::shared_ptr<State> state_ = std::make_shared<State>();
};

}  // namespace saltgate
