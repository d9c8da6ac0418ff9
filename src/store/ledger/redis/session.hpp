#pragma once

#include <deque>
#include <memory>
#include <string>

#include "store/ledger/ledger.hpp"
#include "store/ledger/redis/keeper.hpp"

namespace saltgate::store::redis {

/// One worker's pipeline to Redis. A waiter may settle again, but must not destroy the session.
class Session final : public LedgerSession {
 public:
  static constexpr std::size_t kMaxPending = 16384;

  Session(Keeper& keeper, EventLoop& loop, std::int64_t public_capacity, Millis deadline);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session() override;

  std::optional<Settlement> settle(const Claims& claims, Millis now, Waiter& waiter) override;

 private:
  struct Pending {
    const Claims* claims;
    Waiter* waiter;
    Millis now;
    /// By the steady clock.
    Millis due;
    bool with_source = false;
  };

  void encode(const Pending& pending);
  void schedule_flush();
  void flush();
  void replace_line();
  void order_line();
  void adopt(std::shared_ptr<Line> line);
  void await_replies();
  /// False if the line is gone afterwards.
  bool read_replies();
  void answer(const redisReply& reply);
  void watch_deadline(Millis delay);
  void check_deadline();
  /// Drops the line and fails all that waits: what may have run is never sent again.
  void abandon(const Fault& fault);
  void drop_line();

  Keeper& keeper_;
  EventLoop& loop_;
  std::int64_t public_capacity_;
  Millis deadline_;

  std::shared_ptr<Line> line_;
  std::unique_ptr<EventLoop::Watch> watch_;
  std::unique_ptr<EventLoop::Timer> timer_;
  /// In the order of their replies. Without a line, none has been encoded yet.
  std::deque<Pending> pending_;
  std::string unsent_;
  /// How many of the last in `pending_` have had no byte sent.
  std::size_t untouched_ = 0;
  bool flush_posted_ = false;
  bool awaiting_room_ = false;
  bool line_ordered_ = false;
  bool timer_running_ = false;
  /// Posted callbacks hold it weakly, since they may outlive the session.
  std::shared_ptr<Session*> self_ = std::make_shared<Session*>(this);
};

}  // namespace saltgate::store::redis
