#include "store/embedded/census.hpp"

#include <algorithm>

namespace saltgate::store::embedded {
namespace {

constexpr auto kRelaxed = std::memory_order_relaxed;

std::int64_t bounded(std::size_t capacity) {
  return static_cast<std::int64_t>(std::min(capacity, std::size_t{1} << 60));
}

bool count_if_below(std::atomic<std::int64_t>& count, std::int64_t limit) {
  std::int64_t seen = count.load(kRelaxed);
  while (seen < limit) {
    if (count.compare_exchange_weak(seen, seen + 1, kRelaxed)) {
      return true;
    }
  }
  return false;
}

}  // namespace

Census::Census(std::size_t nonce_capacity, std::size_t public_capacity)
    : nonce_capacity_(bounded(nonce_capacity)),
      public_capacity_(bounded(public_capacity)),
      held_by_owner_(std::size_t{1} << 16) {}

bool Census::admit(Entry entry) {
  if (entry.space() == Space::counter) {
    return true;  // The configuration bounds their number.
  }
  if (entry.from_stranger()) {
    return count_if_below(held_by_strangers_, public_capacity_);
  }
  // Past the capacity lies a reserve, open to an app while it holds less than is left of it. So the
  // first app to flood it takes a half, the second a quarter, and some is left for the rest.
  std::atomic<std::int64_t>& held = held_by_owner_[entry.owner()];
  const std::int64_t reserve = (nonce_capacity_ + 3) / 4;
  const std::int64_t extra = std::max<std::int64_t>(reserve - held.load(kRelaxed), 0);
  if (!count_if_below(held_by_apps_, nonce_capacity_ + extra)) {
    return false;
  }
  held.fetch_add(1, kRelaxed);
  return true;
}

void Census::adjust(Entry entry, std::int64_t change) {
  if (entry.space() == Space::counter) {
    return;
  }
  if (entry.from_stranger()) {
    held_by_strangers_.fetch_add(change, kRelaxed);
  } else {
    held_by_apps_.fetch_add(change, kRelaxed);
    held_by_owner_[entry.owner()].fetch_add(change, kRelaxed);
  }
}

}  // namespace saltgate::store::embedded
