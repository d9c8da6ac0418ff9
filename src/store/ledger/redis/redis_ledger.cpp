#include "store/ledger/redis/redis_ledger.hpp"

#include <algorithm>
#include <deque>
#include <stdexcept>
#include <string>
#include <utility>

#include "base/mailbox.hpp"
#include "base/steady_time.hpp"
#include "store/ledger/redis/script.hpp"
#include "store/ledger/redis/supervisor.hpp"
#include "text/strings.hpp"

namespace saltgate::store::redis {
namespace {

constexpr Fault kBacklog{"too many requests are waiting for Redis"};
constexpr Fault kReplaced{"Redis failed or moved while the request was on its way"};

Settlement unavailable(const Fault& fault) {
  return Settlement::unavailable(fault.cause);
}

/// One worker's pipeline to Redis. A waiter may settle again, but must not destroy the session.
class Session final : public LedgerSession {
 public:
  Session(Supervisor& supervisor, EventLoop& loop)
      : supervisor_(supervisor), loop_(loop), timer_(loop.timer()) {}

  std::optional<Settlement> settle(const Claims& claims, Millis now, Waiter& waiter) override {
    if (claims.empty()) {
      return Settlement{};
    }
    if (const Fault* outage = supervisor_.outage()) {
      return unavailable(*outage);
    }
    if (pending_.size() >= kMaxPending) {
      return unavailable(kBacklog);
    }
    pending_.push_back({&claims, &waiter, now, steady_time() + options_.deadline});
    if (connection_) {
      encode(pending_.back());
    } else {
      request_connection();
    }
    if (!timer_running_) {
      watch_deadline(options_.deadline);
    }
    return std::nullopt;
  }

 private:
  struct Pending {
    const Claims* claims;
    Waiter* waiter;
    Millis now;
    /// By the steady clock.
    Millis due;
    bool with_source = false;
  };

  void encode(const Pending& pending) {
    const std::string_view sha = pending.with_source ? std::string_view() : connection_->sha;
    script::write_settle(unsent_,
                         {sha, pending.now, supervisor_.known_marker(), options_.public_capacity},
                         *pending.claims);
    ++unsent_count_;
    if (!std::exchange(flush_posted_, true)) {
      mailbox_.wrap([this] {
        flush_posted_ = false;
        flush();
      })();
    }
  }

  void flush() {
    if (!connection_ || awaiting_room_) {
      return;
    }
    if (connection_->generation != supervisor_.generation()) {
      replace_connection();
      return;
    }
    unsent_count_ = 0;
    std::string_view rest = unsent_;
    if (!connection_->send(rest)) {
      fail_all(kClosed);
      return;
    }
    unsent_.erase(0, unsent_.size() - rest.size());
    if (!unsent_.empty()) {
      awaiting_room_ = true;
      watch_->when_writable([this] {
        awaiting_room_ = false;
        flush();
      });
    }
  }

  // What has not been sent waits for the new connection.
  void replace_connection() {
    const auto first_unsent = pending_.end() - static_cast<std::ptrdiff_t>(unsent_count_);
    const std::deque<Pending> sent(pending_.begin(), first_unsent);
    pending_.erase(pending_.begin(), first_unsent);
    disconnect();
    request_connection();
    for (const Pending& pending : sent) {
      pending.waiter->on_settled(unavailable(kReplaced));
    }
  }

  void request_connection() {
    if (std::exchange(connection_requested_, true)) {
      return;
    }
    supervisor_.request_connection(mailbox_.wrap(
        [this](const std::shared_ptr<ScriptConnection>& connection, const Fault* fault) {
          connection_requested_ = false;
          connection ? adopt(connection) : fail_all(*fault);
        }));
  }

  void adopt(std::shared_ptr<ScriptConnection> connection) {
    connection_ = std::move(connection);
    watch_ = loop_.watch(connection_->descriptor());
    for (const Pending& pending : pending_) {
      encode(pending);
    }
    await_replies();
  }

  // Also while nothing is pending, so that a closed connection is dropped before it is needed.
  void await_replies() {
    watch_->when_readable([this] {
      if (read_replies()) {
        await_replies();
      }
    });
  }

  /// False if the connection is gone afterwards.
  bool read_replies() {
    Connection& connection = *connection_;
    const bool open = connection.receive();
    while (const Reply reply = connection.next_reply()) {
      if (pending_.size() == unsent_count_) {
        fail_all(kProtocolError);
        return false;
      }
      answer(*reply);
    }
    if (connection.garbled() || !open) {
      fail_all(connection.garbled() ? kProtocolError : kClosed);
      return false;
    }
    return true;
  }

  void answer(const redisReply& reply) {
    Pending pending = pending_.front();
    pending_.pop_front();
    if (reply.type == REDIS_REPLY_INTEGER) {
      pending.waiter->on_settled(script::read_settlement(reply.integer, *pending.claims));
    } else if (reply.type != REDIS_REPLY_ERROR) {
      pending.waiter->on_settled(unavailable(kProtocolError));
    } else if (lacks_script(reply) && !pending.with_source) {
      // The one answer that proves that nothing ran.
      pending.with_source = true;
      encode(pending_.emplace_back(pending));
    } else {
      const Fault& fault = fault_of(text_of(reply));
      // The others may concern only this request's keys or commands.
      if (!fault.misconfigured && fault != kRefused) {
        supervisor_.report(Failure(fault));
      }
      pending.waiter->on_settled(unavailable(fault));
    }
  }

  void watch_deadline(Millis delay) {
    timer_running_ = true;
    timer_->after(delay, [this] { check_deadline(); });
  }

  void check_deadline() {
    // If it was this thread that was held up, the replies are there.
    if (connection_) {
      read_replies();
    }
    timer_running_ = false;
    if (pending_.empty()) {
      return;
    }
    const Millis left = std::ranges::min(pending_, {}, &Pending::due).due - steady_time();
    if (left > 0) {
      watch_deadline(left);
      return;
    }
    supervisor_.report(Failure(kTimedOut));
    fail_all(kTimedOut);
  }

  /// Drops the connection and fails all that waits: what may have run is never sent again.
  void fail_all(const Fault& fault) {
    disconnect();
    for (const Pending& pending : std::exchange(pending_, {})) {
      pending.waiter->on_settled(unavailable(fault));
    }
  }

  void disconnect() {
    watch_.reset();
    connection_.reset();
    unsent_.clear();
    unsent_count_ = 0;
    awaiting_room_ = false;
  }

  Supervisor& supervisor_;
  EventLoop& loop_;
  const Options& options_ = supervisor_.options();

  std::shared_ptr<ScriptConnection> connection_;
  std::unique_ptr<EventLoop::Watch> watch_;
  std::unique_ptr<EventLoop::Timer> timer_;
  /// In the order of their replies. Without a connection, none has been encoded yet.
  std::deque<Pending> pending_;
  std::string unsent_;
  /// How many of the last in `pending_` have had no byte sent.
  std::size_t unsent_count_ = 0;
  bool flush_posted_ = false;
  bool awaiting_room_ = false;
  bool connection_requested_ = false;
  bool timer_running_ = false;
  Mailbox mailbox_{loop_};
};

class RedisLedger final : public Ledger {
 public:
  explicit RedisLedger(const Options& options) : supervisor_(options) {}

  std::unique_ptr<LedgerSession> open_session(EventLoop& loop) override {
    return std::make_unique<Session>(supervisor_, loop);
  }
  std::vector<std::int64_t> usage(std::span<const Quota> quotas) override {
    std::vector<std::int64_t> counts(quotas.size());
    if (quotas.empty()) {
      return counts;
    }
    const Options& options = supervisor_.options();
    const Reply reply = Connection(parse_url(options.url.reveal()), options.deadline)
                            .call(script::read_counts(quotas));
    if (reply->type != REDIS_REPLY_ARRAY || reply->elements != counts.size()) {
      throw std::runtime_error(std::string(kProtocolError.cause));
    }
    for (std::size_t index = 0; index < counts.size(); ++index) {
      counts[index] = parse_number<std::int64_t>(text_of(*reply->element[index])).value_or(0);
    }
    return counts;
  }
  [[nodiscard]] bool healthy() const override { return supervisor_.outage() == nullptr; }

 private:
  Supervisor supervisor_;
};

}  // namespace

std::unique_ptr<Ledger> open_redis_ledger(const Options& options) {
  return std::make_unique<RedisLedger>(options);
}

}  // namespace saltgate::store::redis
