#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace saltgate {

/// Starts loading memory that is about to be read, so that several cache misses overlap.
inline void prefetch(const void* start, std::size_t bytes = 1) {
  constexpr std::size_t kCacheLine = 64;
  // Numbers, not pointers, because the range may be null or pass its object's end.
  const auto first = reinterpret_cast<std::uintptr_t>(start);
  for (std::uintptr_t line = first / kCacheLine * kCacheLine; line < first + bytes;
       line += kCacheLine) {
    __builtin_prefetch(reinterpret_cast<const void*>(line));  // NOLINT(performance-no-int-to-ptr)
  }
}

/// Finds values by the hash of a key that is kept elsewhere. The values lie in one array, so a
/// look-up costs one cache miss, where `std::unordered_map` has three or four.
template <typename Value>
class HashIndex {
 public:
  void add(std::size_t hash, Value value) {
    if (++size_ * 2 > slots_.size()) {
      for (const Slot& old : std::exchange(slots_, std::vector<Slot>(slots_.size() * 2))) {
        if (old.tag != 0) {
          place(old);
        }
      }
    }
    place({tag_of(hash), value});
  }

  /// The value with this hash for which `has_key` holds, or null.
  template <typename HasKey>
  const Value* find(std::size_t hash, HasKey has_key) const {
    const std::uint32_t tag = tag_of(hash);
    for (std::size_t at = wrap(tag); slots_[at].tag != 0; at = wrap(at + 1)) {
      if (slots_[at].tag == tag && has_key(slots_[at].value)) {
        return &slots_[at].value;
      }
    }
    return nullptr;
  }

 private:
  struct Slot {
    /// 0 marks a free slot.
    std::uint32_t tag = 0;
    Value value{};
  };

  static std::uint32_t tag_of(std::size_t hash) {
    return std::max<std::uint32_t>(static_cast<std::uint32_t>(hash), 1);
  }
  [[nodiscard]] std::size_t wrap(std::size_t at) const { return at & (slots_.size() - 1); }

  void place(const Slot& slot) {
    std::size_t at = wrap(slot.tag);
    while (slots_[at].tag != 0) {
      at = wrap(at + 1);
    }
    slots_[at] = slot;
  }

  /// A power of two of them, at most half in use.
  std::vector<Slot> slots_ = std::vector<Slot>(2);
  std::size_t size_ = 0;
};

}  // namespace saltgate
