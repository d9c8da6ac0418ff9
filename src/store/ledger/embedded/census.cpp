#include "store/ledger/embedded/census.hpp"

#include <algorithm>

#include "store/ledger/ledger.hpp"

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
    : apps_{bounded(nonce_capacity), Counts(std::size_t{1} << 16)},
      strangers_{bounded(public_capacity), Counts(std::size_t{1} << 8)} {}

bool Census::admit(Entry entry) {
  if (entry.space() == Space::counter) {
    return true;  // The configuration bounds their number.
  }
  Room& room = room_for(entry);
  std::atomic<std::int64_t>& held = room.held_by_owner[entry.owner()];
  if (!count_if_below(room.held, capacity_for_app(room.capacity, held.load(kRelaxed)))) {
    return false;
  }
  held.fetch_add(1, kRelaxed);
  return true;
}

void Census::adjust(Entry entry, std::int64_t change) {
  if (entry.space() == Space::counter) {
    return;
  }
  Room& room = room_for(entry);
  room.held.fetch_add(change, kRelaxed);
  room.held_by_owner[entry.owner()].fetch_add(change, kRelaxed);
}

}  // namespace saltgate::store::embedded
