#include "http/server/admission.hpp"

#include <algorithm>
#include <utility>

#include "http/server/connection.hpp"

namespace saltgate::http {
namespace {

using Clock = std::chrono::steady_clock;

/// Reading what is granted at once must not make one turn of the loop long.
constexpr std::size_t kMostGrantedAtOnce = std::size_t{1} * 1024 * 1024;
constexpr std::size_t kLeastGrant = std::size_t{16} * 1024;
constexpr std::chrono::milliseconds kLongestGranting{2};
constexpr std::chrono::microseconds kPaceStep{200};

}  // namespace

Admission::Admission(Loop& loop, Budget& budget)
    : loop_(loop), budget_(budget), timer_(loop.timer()) {}

bool Admission::ask(Connection& connection, const Need& need) {
  const bool room = need.kind == Need::Kind::room;
  const bool large = need.bytes > kSmallBodyBytes;
  WaitingLine& turns = large ? for_large_turn_ : for_turn_;
  WaitingLine& rooms = need.for_reply ? for_reply_room_ : for_room_;
  WaitingLine& line = room ? rooms : turns;
  const bool goes_first = need.goes_first || (room && !large);
  const bool available =
      room ? budget_.has_room_for(need.bytes) : !is_resting() && !(large && computing_);
  const bool behind_replies = room && large && !for_reply_room_.empty();
  if (available && !behind_replies && (goes_first || line.empty())) {
    return true;
  }
  call_back_soon();
  line.add(connection, connection.source(), need.bytes, goes_first);
  return false;
}

void Admission::withdraw(const Connection& connection) {
  for_room_.remove(connection);
  for_reply_room_.remove(connection);
  for_turn_.remove(connection);
  for_large_turn_.remove(connection);
}

void Admission::note_waste(Clock::duration spent) {
  rest_until_ = std::max(rest_until_, Clock::now()) + spent;
}

Millis Admission::pace() {
  const std::chrono::milliseconds now(loop_.poller().now());
  paced_until_ = std::max<std::chrono::microseconds>(paced_until_, now) + kPaceStep;
  return std::chrono::floor<std::chrono::milliseconds>(paced_until_).count();
}

void Admission::compute(EventLoop::Callback work, EventLoop::Callback done) {
  loop_.compute(std::move(work), [this, done = std::move(done)] {
    computing_ = false;
    done();
    grant_large_turn();
  });
  computing_ = true;
}

void Admission::grant_large_turn() {
  if (!computing_ && !for_large_turn_.empty()) {
    for_large_turn_.front().grant();
  }
}

void Admission::call_back_soon() {
  if (timer_set_) {
    return;
  }
  timer_->after(1, [this] {
    timer_set_ = false;
    if (!for_room_.empty() || !for_reply_room_.empty() || !for_turn_.empty() ||
        !for_large_turn_.empty()) {
      call_back_soon();
      grant_large_turn();
      grant_turns();
      grant_room(for_reply_room_);
      grant_room(for_room_);
    }
  });
  timer_set_ = true;
}

void Admission::grant_room(WaitingLine& line) {
  for (std::size_t granted = 0; !line.empty() && granted < kMostGrantedAtOnce;) {
    Connection& next = line.front();
    const std::size_t bytes = next.need().bytes;
    if (&line == &for_room_ && bytes > kSmallBodyBytes && !for_reply_room_.empty()) {
      return;
    }
    if (!budget_.has_room_for(bytes) && !next.take_overdraft()) {
      return budget_.make_room(Budget::Resource::bytes, bytes);
    }
    granted += std::max(bytes, kLeastGrant);
    next.grant();
  }
}

void Admission::grant_turns() {
  const Clock::time_point end = Clock::now() + kLongestGranting;
  // Rests shorter than the timer's step add up until they are worth taking.
  while (!for_turn_.empty() && Clock::now() < end &&
         rest_until_ < Clock::now() + std::chrono::milliseconds(1)) {
    for_turn_.front().grant();
  }
}

}  // namespace saltgate::http
