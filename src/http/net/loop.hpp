#pragma once

#include <memory>

#include "base/event_loop.hpp"
#include "http/net/poller.hpp"

namespace saltgate::http {

/// A worker's event loop. Sockets, timers and posts share one `epoll_wait` a turn.
class Loop : public EventLoop {
 public:
  static std::unique_ptr<Loop> make();

  /// Runs callbacks until `stop`, which any thread may call.
  virtual void run() = 0;
  virtual void stop() = 0;

  virtual Poller& poller() = 0;
  /// Runs `work`, which may block, on another thread, and then `done` on this one.
  virtual void offload(Callback work, Callback done) = 0;
  /// The same for work that only computes, on a thread that gives way to the loops. `run` does not
  /// return while it goes on.
  virtual void compute(Callback work, Callback done) = 0;
};

}  // namespace saltgate::http
