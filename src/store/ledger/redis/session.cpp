#include "store/ledger/redis/session.hpp"

#include <algorithm>
#include <utility>

#include "base/steady_time.hpp"
#include "store/ledger/redis/script.hpp"

namespace saltgate::store::redis {
namespace {

constexpr Fault kBacklog{"too many requests are waiting for Redis"};
constexpr Fault kReplaced{"Redis failed or moved while the request was on its way"};

Settlement unavailable(const Fault& fault) {
  return {.result = Settlement::Result::unavailable, .cause = fault.cause};
}

}  // namespace

Session::Session(Keeper& keeper, EventLoop& loop, std::int64_t public_capacity, Millis deadline)
    : keeper_(keeper),
      loop_(loop),
      public_capacity_(public_capacity),
      deadline_(deadline),
      timer_(loop.timer()) {}

Session::~Session() {
  keeper_.cancel_order(this);
}

std::optional<Settlement> Session::settle(const Claims& claims, Millis now, Waiter& waiter) {
  if (claims.empty()) {
    return Settlement{};
  }
  if (const Fault* outage = keeper_.outage()) {
    return unavailable(*outage);
  }
  if (pending_.size() >= kMaxPending) {
    return unavailable(kBacklog);
  }
  pending_.push_back({&claims, &waiter, now, steady_time() + deadline_});
  if (line_) {
    encode(pending_.back());
  } else {
    order_line();
  }
  if (!timer_running_) {
    watch_deadline(deadline_);
  }
  return std::nullopt;
}

void Session::encode(const Pending& pending) {
  const std::string_view sha = pending.with_source ? std::string_view() : line_->sha;
  script::write_settle(unsent_, {sha, pending.now, keeper_.known_marker(), public_capacity_},
                       *pending.claims);
  ++untouched_;
  schedule_flush();
}

void Session::schedule_flush() {
  if (std::exchange(flush_posted_, true)) {
    return;
  }
  loop_.post([weak = std::weak_ptr(self_)] {
    if (const auto self = weak.lock()) {
      (*self)->flush_posted_ = false;
      (*self)->flush();
    }
  });
}

void Session::flush() {
  if (!line_ || awaiting_room_) {
    return;
  }
  if (line_->generation != keeper_.generation()) {
    replace_line();
    return;
  }
  untouched_ = 0;
  std::string_view rest = unsent_;
  if (!line_->connection.send(rest)) {
    abandon(kClosed);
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

// What has not been sent waits for the new line.
void Session::replace_line() {
  const auto first_untouched = pending_.end() - static_cast<std::ptrdiff_t>(untouched_);
  const std::deque<Pending> sent(pending_.begin(), first_untouched);
  pending_.erase(pending_.begin(), first_untouched);
  drop_line();
  order_line();
  for (const Pending& pending : sent) {
    pending.waiter->on_settled(unavailable(kReplaced));
  }
}

void Session::order_line() {
  if (std::exchange(line_ordered_, true)) {
    return;
  }
  keeper_.order_line(this, [this](const std::shared_ptr<Line>& line, const Fault* fault) {
    loop_.post([weak = std::weak_ptr(self_), line, fault] {
      if (const auto self = weak.lock()) {
        (*self)->line_ordered_ = false;
        if (line) {
          (*self)->adopt(line);
        } else {
          (*self)->abandon(*fault);
        }
      }
    });
  });
}

void Session::adopt(std::shared_ptr<Line> line) {
  line_ = std::move(line);
  watch_ = loop_.watch(line_->connection.descriptor());
  for (const Pending& pending : pending_) {
    encode(pending);
  }
  await_replies();
}

// Also while nothing is pending, so that a closed line is dropped before it is needed.
void Session::await_replies() {
  watch_->when_readable([this] {
    if (read_replies()) {
      await_replies();
    }
  });
}

bool Session::read_replies() {
  Connection& connection = line_->connection;
  const bool open = connection.receive();
  while (const Reply reply = connection.next_reply()) {
    if (pending_.size() == untouched_) {
      abandon(kGarbled);
      return false;
    }
    answer(*reply);
  }
  if (connection.garbled() || !open) {
    abandon(connection.garbled() ? kGarbled : kClosed);
    return false;
  }
  return true;
}

void Session::answer(const redisReply& reply) {
  Pending pending = pending_.front();
  pending_.pop_front();
  if (reply.type == REDIS_REPLY_INTEGER) {
    pending.waiter->on_settled(script::read_settlement(reply.integer, *pending.claims));
  } else if (reply.type != REDIS_REPLY_ERROR) {
    pending.waiter->on_settled(unavailable(kGarbled));
  } else if (lacks_script(reply) && !pending.with_source) {
    // The one answer that proves that nothing ran.
    pending.with_source = true;
    encode(pending_.emplace_back(pending));
  } else {
    const Fault& fault = fault_of(text_of(reply));
    // The others may concern only this request's keys or commands.
    if (!fault.misconfigured && fault != kRefused) {
      keeper_.report(Failure(fault));
    }
    pending.waiter->on_settled(unavailable(fault));
  }
}

void Session::watch_deadline(Millis delay) {
  timer_running_ = true;
  timer_->after(delay, [this] { check_deadline(); });
}

void Session::check_deadline() {
  // If it was this thread that was held up, the replies are there.
  if (line_) {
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
  keeper_.report(Failure(kSilent));
  abandon(kSilent);
}

void Session::drop_line() {
  watch_.reset();
  line_.reset();
  unsent_.clear();
  untouched_ = 0;
  awaiting_room_ = false;
}

void Session::abandon(const Fault& fault) {
  drop_line();
  for (const Pending& pending : std::exchange(pending_, {})) {
    pending.waiter->on_settled(unavailable(fault));
  }
}

}  // namespace saltgate::store::redis
