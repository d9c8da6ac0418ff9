#include "http/server/admission.hpp"

#include <algorithm>
#include <bit>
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

void FairQueue::add(Connection& connection, std::size_t source, std::size_t bytes,
                    bool has_priority) {
  const std::size_t name = source + 2 * std::bit_width(bytes) + (has_priority ? 1 : 0);
  Flow& flow = flows_[name];
  flow.last_finish = std::max(flow.last_finish, virtual_time_) + bytes + 1;
  // Made apart first, so that a failed allocation leaves no entry that `remove` cannot find.
  Queue fresh{{{!has_priority, flow.last_finish}, Entry{&connection, name}}};
  Queue::iterator& place = places_[&connection];
  place = queue_.insert(fresh.extract(fresh.begin()));
  ++flow.waiting;
}

void FairQueue::remove(const Connection& connection) {
  const auto found = places_.find(&connection);
  if (found == places_.end()) {
    return;
  }
  const Queue::iterator place = found->second;
  if (place == queue_.begin() && place->first.first) {
    virtual_time_ = std::max(virtual_time_, place->first.second);
  }
  if (const auto flow = flows_.find(place->second.flow); --flow->second.waiting == 0) {
    flows_.erase(flow);
  }
  queue_.erase(place);
  places_.erase(found);
}

bool Admission::ask(Connection& connection, const Need& need) {
  const bool for_memory = need.kind == Need::Kind::memory;
  const bool large = need.bytes > kSmallBodyBytes;
  FairQueue& cpu = large ? large_cpu_queue_ : cpu_queue_;
  FairQueue& memory = need.for_reply ? reply_memory_queue_ : memory_queue_;
  FairQueue& queue = for_memory ? memory : cpu;
  const bool has_priority = need.has_priority || (for_memory && !large);
  const bool available = for_memory ? budget_.has_room_for(need.bytes)
                                    : Clock::now() >= backoff_until_ && !(large && computing_);
  const bool behind_replies = for_memory && large && !reply_memory_queue_.empty();
  if (available && !behind_replies && (has_priority || queue.empty())) {
    return true;
  }
  call_back_soon();
  queue.add(connection, connection.source(), need.bytes, has_priority);
  return false;
}

void Admission::withdraw(const Connection& connection) {
  for (FairQueue* queue : {&memory_queue_, &reply_memory_queue_, &cpu_queue_, &large_cpu_queue_}) {
    queue->remove(connection);
  }
}

void Admission::note_wasted_cpu(Clock::duration spent) {
  backoff_until_ = std::max(backoff_until_, Clock::now()) + spent;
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
    grant_large_cpu();
  });
  computing_ = true;
}

void Admission::grant_large_cpu() {
  if (!computing_ && !large_cpu_queue_.empty()) {
    large_cpu_queue_.front().grant();
  }
}

void Admission::call_back_soon() {
  if (timer_->is_set()) {
    return;
  }
  timer_->after(1, [this] {
    if (!memory_queue_.empty() || !reply_memory_queue_.empty() || !cpu_queue_.empty() ||
        !large_cpu_queue_.empty()) {
      call_back_soon();
      grant_large_cpu();
      grant_cpu();
      grant_memory(reply_memory_queue_);
      grant_memory(memory_queue_);
    }
  });
}

void Admission::grant_memory(FairQueue& queue) {
  for (std::size_t granted = 0; !queue.empty() && granted < kMostGrantedAtOnce;) {
    Connection& next = queue.front();
    const std::size_t bytes = next.need().bytes;
    if (&queue == &memory_queue_ && bytes > kSmallBodyBytes && !reply_memory_queue_.empty()) {
      return;
    }
    if (!budget_.has_room_for(bytes) && !next.take_overdraft()) {
      return budget_.make_room(Budget::Resource::bytes, bytes);
    }
    granted += std::max(bytes, kLeastGrant);
    next.grant();
  }
}

void Admission::grant_cpu() {
  const Clock::time_point end = Clock::now() + kLongestGranting;
  // Back-offs shorter than the timer's step add up until they are worth taking.
  while (!cpu_queue_.empty() && Clock::now() < end &&
         backoff_until_ < Clock::now() + std::chrono::milliseconds(1)) {
    cpu_queue_.front().grant();
  }
}

}  // namespace saltgate::http
