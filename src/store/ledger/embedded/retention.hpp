#pragma once

#include <cstddef>

#include "core/verify/claims.hpp"
#include "store/ledger/embedded/entry.hpp"
#include "store/ledger/embedded/files.hpp"

namespace saltgate::store::embedded {

/// Records, in the first cells of a shard's file, what the shard may have forgotten:
///
/// - The moment up to which it was wiped.
/// - The expiry times of dropped nonces and signatures, as a few spans. While the clock runs
///   forward these all lie in the past; after it steps back, a claim that expires within one may
///   be a replay. A single high-water mark would not do: entries dropped while the clock was
///   wrongly a year ahead would refuse everything for that year.
/// - The window lengths that entries were made under, each with its latest signing time.
class Retention {
 public:
  static constexpr std::size_t kSpansPerSpace = 16;
  static constexpr std::size_t kWindowsPerKind = 4;
  static constexpr std::size_t kFirstWindow = 1 + 2 * kSpansPerSpace;
  static constexpr std::size_t kCells = kFirstWindow + 2 * kWindowsPerKind;

  explicit Retention(ShardFile& file) : file_(file) {}

  /// Of what was signed up to that moment, the shard may not know all the uses.
  void note_wiped(Millis moment);
  /// Call it before the entry is removed.
  void note_dropped(Entry entry, Millis now);
  /// Call it before the claim's entry is stored.
  void note_window(const Claim& claim);

  [[nodiscard]] bool was_wiped(Millis signed_at) const;
  /// Whether a nonce or signature with that expiry may have been dropped.
  [[nodiscard]] bool may_have_dropped(Space space, Millis expires) const;
  /// Whether the claim may have been made under another window length, and have run out since.
  [[nodiscard]] bool may_have_outlived(const Claim& claim, Space space, Millis now) const;
  /// A moment past every signing time that was noted, or 0.
  [[nodiscard]] Millis horizon() const;

 private:
  ShardFile& file_;
};

}  // namespace saltgate::store::embedded
