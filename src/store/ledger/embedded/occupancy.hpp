#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "store/ledger/embedded/entry.hpp"
#include "store/ledger/ledger.hpp"

namespace saltgate::store::embedded {

/// Counts the entries of all shards against the two capacities. Any thread may call it. Counters
/// are left out, since the configuration bounds their number.
class Occupancy {
 public:
  Occupancy(std::size_t nonce_capacity, std::size_t public_capacity)
      : private_(nonce_capacity, 1 << 16), public_(public_capacity, 1 << 8) {}

  /// Counts the entry if there is room for it.
  [[nodiscard]] bool admit(Entry entry) {
    if (entry.space() == Space::counter) {
      return true;
    }
    Pool& pool = entry.is_public() ? public_ : private_;
    std::atomic<std::int64_t>& held = pool.held_by_owner[entry.owner()];
    const std::int64_t limit = capacity_for_app(pool.capacity, held.load(kRelaxed));
    for (std::int64_t seen = pool.held.load(kRelaxed); seen < limit;) {
      if (pool.held.compare_exchange_weak(seen, seen + 1, kRelaxed)) {
        held.fetch_add(1, kRelaxed);
        return true;
      }
    }
    return false;
  }

  /// Counts the entry in (+1) or out (-1), room or not.
  void adjust(Entry entry, std::int64_t change) {
    if (entry.space() != Space::counter) {
      Pool& pool = entry.is_public() ? public_ : private_;
      pool.held.fetch_add(change, kRelaxed);
      pool.held_by_owner[entry.owner()].fetch_add(change, kRelaxed);
    }
  }

  [[nodiscard]] LedgerFill fill() const { return {private_.held, public_.held}; }

 private:
  static constexpr auto kRelaxed = std::memory_order_relaxed;

  struct alignas(64) Pool {
    Pool(std::size_t room, std::size_t owners)
        : capacity(static_cast<std::int64_t>(std::min(room, std::size_t{1} << 60))),
          held_by_owner(owners) {}

    std::int64_t capacity;
    std::vector<std::atomic<std::int64_t>> held_by_owner;
    std::atomic<std::int64_t> held = 0;
  };

  Pool private_;
  Pool public_;
};

}  // namespace saltgate::store::embedded
