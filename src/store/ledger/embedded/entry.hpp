#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>

#include "saltgate/time.hpp"

namespace saltgate::store::embedded {

/// The unit in which a shard's file is written.
struct Cell {
  std::uint64_t first = 0;
  std::uint64_t second = 0;
};

/// The name spaces. An entry's is kept in the two low bits of its fingerprint.
enum class Space : std::uint8_t { nonce, signature, salt, counter };

/// One remembered thing, packed into a cell. All zeros is an empty slot.
class Entry {
 public:
  static constexpr std::uint64_t kMaxUses = (std::uint64_t{1} << 11) - 1;
  static constexpr std::uint64_t kMaxCalls = (std::uint64_t{1} << 34) - 1;
  /// In the year 2109. What expires later is kept for ever.
  static constexpr Millis kLastMoment = (Millis{1} << 42) - 1;

  Entry() = default;
  explicit Entry(Cell cell) : cell_(cell) {}

  /// A nonce, or a signature that was used without having been issued.
  static Entry spent(std::uint64_t fingerprint, Millis expires, bool is_public,
                     std::uint16_t owner) {
    return claim(fingerprint, expires, kPresent | (is_public ? kPublic : 0), owner);
  }

  static Entry issued(std::uint64_t fingerprint, Millis expires, bool is_public,
                      std::uint16_t owner, std::uint64_t uses_left) {
    return claim(fingerprint, expires, kPresent | kIssued | (is_public ? kPublic : 0),
                 uses_left << kShortOwnerBits | (owner & kShortOwner));
  }

  /// It outlives its window by a minute, for threads that read the clock just before the end.
  static Entry counter(std::uint64_t fingerprint, Millis resets, std::uint64_t calls) {
    const auto minute = static_cast<std::uint64_t>(storable(resets) / kMinute + 1);
    return Entry(
        {fingerprint, minute << kMinuteShift | std::min(calls, kMaxCalls) << 1 | kPresent});
  }

  static Millis storable(Millis moment) { return std::clamp<Millis>(moment, 0, kLastMoment); }

  [[nodiscard]] Cell cell() const { return cell_; }
  [[nodiscard]] bool empty() const { return cell_.second == 0; }
  [[nodiscard]] std::uint64_t fingerprint() const { return cell_.first; }
  [[nodiscard]] Space space() const { return static_cast<Space>(cell_.first & 3); }

  [[nodiscard]] Millis expires() const {
    const Millis moment = space() == Space::counter
                              ? static_cast<Millis>(cell_.second >> kMinuteShift) * kMinute
                              : static_cast<Millis>(cell_.second >> kExpiryShift);
    return moment >= kLastMoment ? std::numeric_limits<Millis>::max() : moment;
  }

  /// Counters only.
  [[nodiscard]] std::uint64_t calls() const { return cell_.second >> 1 & kMaxCalls; }

  // All but counters.
  [[nodiscard]] bool is_public() const { return (cell_.second & kPublic) != 0; }
  [[nodiscard]] bool was_issued() const { return (cell_.second & kIssued) != 0; }
  [[nodiscard]] std::uint64_t uses_left() const {
    return was_issued() ? detail() >> kShortOwnerBits : 0;
  }
  /// Stands for the app. Issued entries have only a byte for it, so all public ones use just that.
  [[nodiscard]] std::uint16_t owner() const {
    return static_cast<std::uint16_t>(was_issued() || is_public() ? detail() & kShortOwner
                                                                  : detail());
  }

 private:
  static constexpr std::uint64_t kPresent = 1;
  static constexpr std::uint64_t kPublic = 2;
  static constexpr std::uint64_t kIssued = 4;
  static constexpr int kDetailShift = 3;
  static constexpr std::uint64_t kDetail = (std::uint64_t{1} << 19) - 1;
  static constexpr int kShortOwnerBits = 8;
  static constexpr std::uint64_t kShortOwner = (1 << kShortOwnerBits) - 1;
  static constexpr int kExpiryShift = 22;
  static constexpr int kMinuteShift = 35;

  static Entry claim(std::uint64_t fingerprint, Millis expires, std::uint64_t flags,
                     std::uint64_t detail) {
    const auto moment = static_cast<std::uint64_t>(storable(expires));
    return Entry({fingerprint, moment << kExpiryShift | detail << kDetailShift | flags});
  }

  [[nodiscard]] std::uint64_t detail() const { return cell_.second >> kDetailShift & kDetail; }

  Cell cell_;
};

}  // namespace saltgate::store::embedded
