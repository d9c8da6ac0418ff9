#pragma once

#include <chrono>
#include <cstddef>
#include <memory>

#include "http/net/loop.hpp"
#include "http/server/budget.hpp"
#include "http/server/waiting_line.hpp"

namespace saltgate::http {

/// What a connection needs before it can go on.
struct Need {
  enum class Kind {
    nothing,
    /// Room in the budget for `bytes` more.
    room,
    /// The worker's time, to check `bytes` from a client that is not yet authenticated.
    turn,
  };

  Kind kind = Kind::nothing;
  std::size_t bytes = 0;
  /// This request or the connection's last one is authenticated.
  bool goes_first = false;
  /// The upstream has done its work, so this is served before any request.
  bool for_reply = false;
};

/// Decides when one worker's connections get what they need. While nothing is short, none waits.
class Admission {
 public:
  Admission(Loop& loop, Budget& budget);

  /// True if the connection may have it now. Otherwise its `grant` is called later.
  bool ask(Connection& connection, const Need& need);
  void withdraw(const Connection& connection);
  /// A turn was spent on a request that was then refused. As much time again is left to the others,
  /// so forgeries cannot take more than half of the worker.
  void note_waste(std::chrono::steady_clock::duration spent);
  /// When a connection that goes on sending after a refusal may next be read. They share one pace.
  Millis pace();
  /// As `Loop::compute`. No other large request gets its turn meanwhile.
  void compute(EventLoop::Callback work, EventLoop::Callback done);

 private:
  [[nodiscard]] bool is_resting() const { return std::chrono::steady_clock::now() < rest_until_; }
  void call_back_soon();
  void grant_room(WaitingLine& line);
  void grant_turns();
  void grant_large_turn();

  Loop& loop_;
  Budget& budget_;
  WaitingLine for_room_;
  WaitingLine for_reply_room_;
  WaitingLine for_turn_;
  WaitingLine for_large_turn_;
  std::unique_ptr<EventLoop::Timer> timer_;
  bool timer_set_ = false;
  bool computing_ = false;
  std::chrono::microseconds paced_until_{};
  std::chrono::steady_clock::time_point rest_until_;
};

}  // namespace saltgate::http
