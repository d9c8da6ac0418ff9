#include "alerts/outbox.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace saltgate::alerts {
namespace {

constexpr int kMostDoublings = 4;

}  // namespace

void Outbox::add(std::span<const Alert> alerts) {
  for (const Alert& alert : alerts) {
    insert({alert}, false);
  }
}

void Outbox::insert(Entry entry, bool is_retry) {
  const auto kind_of = [](const Entry& other) { return other.alert.subject.kind; };
  const auto twin = std::ranges::find_if(waiting_, [&](const Entry& other) {
    return other.alert.resolved == entry.alert.resolved &&
           other.alert.subject == entry.alert.subject;
  });
  if (twin != waiting_.end()) {
    if (is_retry) {
      return;
    }
    waiting_.erase(twin);
  }
  const auto peers = std::ranges::equal_range(waiting_, kind_of(entry), {}, kind_of);
  waiting_.insert(is_retry ? peers.begin() : peers.end(), std::move(entry));
  if (waiting_.size() > kMostWaiting) {
    waiting_.pop_back();
    ++dropped_;
  }
}

std::optional<Batch> Outbox::take(Millis now, Millis interval) {
  const Millis pause = interval << std::clamp(failures_ - 1, 0, kMostDoublings);
  if (waiting_.empty() || !in_flight_.empty() ||
      (settled_at_ && std::abs(now - *settled_at_) < pause)) {
    return std::nullopt;
  }
  dropped_in_flight_ = dropped_;
  Batch batch{.dropped = dropped_};
  std::size_t bytes = 0;
  for (Entry& entry : waiting_) {
    if (in_flight_.size() == kMostInBatch || bytes >= kMostBytes) {
      break;
    }
    bytes += entry.alert.message.english().size();
    batch.alerts.push_back(entry.alert);
    in_flight_.push_back(std::move(entry));
  }
  waiting_.erase(waiting_.begin(), waiting_.begin() + std::ssize(in_flight_));
  return batch;
}

void Outbox::settle(bool delivered, Millis now) {
  settled_at_ = now;
  failures_ = delivered ? 0 : std::min(failures_, kMostDoublings) + 1;
  if (delivered) {
    dropped_ -= dropped_in_flight_;
    in_flight_.clear();
  }
  for (; !in_flight_.empty(); in_flight_.pop_back()) {
    if (++in_flight_.back().tries < kMostTries) {
      insert(std::move(in_flight_.back()), true);
    } else {
      ++dropped_;
    }
  }
}

}  // namespace saltgate::alerts
