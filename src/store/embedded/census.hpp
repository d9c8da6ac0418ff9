#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "store/embedded/entry.hpp"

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

  [[nodiscard]] std::int64_t held_by_apps() const { return held_by_apps_; }
  [[nodiscard]] std::int64_t held_by_strangers() const { return held_by_strangers_; }

 private:
  void adjust(Entry entry, std::int64_t change);

  std::int64_t nonce_capacity_;
  std::int64_t public_capacity_;
  std::vector<std::atomic<std::int64_t>> held_by_owner_;
  alignas(64) std::atomic<std::int64_t> held_by_apps_ = 0;
  alignas(64) std::atomic<std::int64_t> held_by_strangers_ = 0;
};

}  // namespace saltgate::store::embedded
