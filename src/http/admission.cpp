#include "http/admission.hpp"

#include <algorithm>

#include "http/connection.hpp"

namespace saltgate::http {
namespace {

using Clock = std::chrono::steady_clock;

/// Reading what is granted at once must not make one turn of the loop long.
constexpr std::size_t kMostGrantedAtOnce = std::size_t{1} * 1024 * 1024;
constexpr std::size_t kLeastGrant = std::size_t{16} * 1024;
constexpr std::chrono::milliseconds kLongestGranting{2};

}  // namespace

Admission::Admission(Loop& loop, Budget& budget)
    : loop_(loop), budget_(budget), timer_(loop.timer()) {}

bool Admission::ask(Connection& connection, const Need& need) {
  const bool room = need.kind == Need::Kind::room;
  WaitingLine& line = room ? for_room_ : for_turn_;
  const bool goes_first = need.vouched || (room && need.bytes <= kSmallBodyBytes);
  if ((goes_first || line.empty()) && (room ? budget_.has_room_for(need.bytes) : !is_resting())) {
    return true;
  }
  line.add(connection, connection.source(), need.bytes, goes_first ? -kDay : loop_.poller().now());
  call_back_soon();
  return false;
}

void Admission::withdraw(const Connection& connection) {
  for_room_.remove(connection);
  for_turn_.remove(connection);
}

void Admission::note_waste(Clock::duration spent) {
  rest_until_ = std::max(rest_until_, Clock::now()) + spent;
}

void Admission::call_back_soon() {
  if (timer_set_) {
    return;
  }
  timer_->after(1, [this] {
    timer_set_ = false;
    if (!for_room_.empty() || !for_turn_.empty()) {
      call_back_soon();
      grant_turns();
      grant_room();
    }
  });
  timer_set_ = true;
}

void Admission::grant_room() {
  for (std::size_t granted = 0; !for_room_.empty() && granted < kMostGrantedAtOnce;) {
    Connection& next = for_room_.front();
    const std::size_t bytes = next.need().bytes;
    if (!budget_.has_room_for(bytes)) {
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
