#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/verify/claims.hpp"
#include "store/ledger/embedded/entry.hpp"

namespace saltgate::store::embedded {

inline constexpr std::size_t kShardCount = 64;

using Key = std::array<unsigned char, 16>;

/// Where a claim or a counter is kept.
struct Address {
  std::uint64_t fingerprint;
  std::size_t shard;
  std::uint16_t owner;
};

/// Names things by keyed SipHash, so that nobody without the key can aim at a shard or a slot.
class Fingerprinter {
 public:
  explicit Fingerprinter(const Key& key) : key_(key) {}
  static Key random_key();

  [[nodiscard]] Address address(const Claim& claim) const;
  /// Of the entry that counts a signature's uses for one content.
  [[nodiscard]] Address content_address(const Claim& claim) const;
  [[nodiscard]] Address address(const Quota& quota) const;
  /// Ties a shard's file to its number and to this key.
  [[nodiscard]] std::uint64_t seal(std::size_t shard) const;

 private:
  [[nodiscard]] Address address(Space space, std::string_view scope, std::string_view name) const;

  Key key_;
};

}  // namespace saltgate::store::embedded
