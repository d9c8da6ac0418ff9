#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>

#include "saltgate/algorithm.hpp"

namespace saltgate {

/// A hash value or a decoded signature.
struct Digest {
  std::array<char, 64> storage{};
  std::size_t size = 0;

  [[nodiscard]] std::string_view bytes() const { return {storage.data(), size}; }

  /// Reads either case. Anything but hex of at most 64 bytes gives an empty digest.
  static Digest from_hex(std::string_view hex);

  /// Reads only what `base64` writes; anything else gives an empty digest.
  static Digest from_base64(std::string_view text);
  [[nodiscard]] std::string base64() const;

  /// Compares in constant time. An empty digest matches nothing.
  [[nodiscard]] bool matches(const Digest& other) const;
};

/// Hashes the parts as if joined, so that a secret need not be copied into a longer string. Only
/// HMAC uses `key`. The result is empty if OpenSSL withholds the algorithm, as FIPS mode does MD5.
Digest digest(Algorithm algorithm, std::span<const std::string_view> parts,
              std::string_view key = {});

}  // namespace saltgate
