#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "store/ledger/embedded/entry.hpp"

namespace saltgate::store::embedded {

/// Counts the entries of all shards against the two capacities. Any thread may call it.
class Census {
 public:
  Census(std::size_t nonce_capacity, std::size_t public_capacity);

  /// Counts the entry if there is room for it.
  [[nodiscard]] bool admit(Entry entry);
  /// Counts the entry, room or not.
  void add(Entry entry) { adjust(entry, 1); }
  void remove(Entry entry) { adjust(entry, -1); }

  [[nodiscard]] std::int64_t held_by_apps() const { return apps_.held; }
  [[nodiscard]] std::int64_t held_by_strangers() const { return strangers_.held; }

 private:
  using Counts = std::vector<std::atomic<std::int64_t>>;

  struct alignas(64) Room {
    std::int64_t capacity;
    Counts held_by_owner;
    std::atomic<std::int64_t> held = 0;
  };

  Room& room_for(Entry entry) { return entry.from_stranger() ? strangers_ : apps_; }
  void adjust(Entry entry, std::int64_t change);

  Room apps_;
  Room strangers_;
};

}  // namespace saltgate::store::embedded
