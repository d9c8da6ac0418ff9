#include "crypto/digest.hpp"

#include <openssl/crypto.h>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>

#include "crypto/hasher.hpp"
#include "text/base64.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate {
namespace {

// In the order of `Algorithm`: the plain hashes, then HMAC over each.
constexpr std::size_t kHashCount = 5;
constexpr std::array<std::string_view, 2 * kHashCount> kNames = {
    "md5",      "sha1",      "sha256",      "sha512",      "sm3",
    "hmac-md5", "hmac-sha1", "hmac-sha256", "hmac-sha512", "hmac-sm3"};

/// A hex digit's value, or -1.
constexpr auto kHexDigits = [] {
  std::array<std::int16_t, 256> digits{};
  for (std::size_t byte = 0; byte < digits.size(); ++byte) {
    digits[byte] = static_cast<std::int16_t>(std::max(hex_byte('0', static_cast<char>(byte)), -1));
  }
  return digits;
}();

std::string letters_and_digits(std::string_view name) {
  std::string kept;
  for (const char letter : name) {
    if (letter != '-' && letter != '_') {
      kept += ascii_lower(letter);
    }
  }
  return kept;
}

}  // namespace

std::optional<Algorithm> parse_algorithm(std::string_view name) {
  for (std::size_t index = 0; index < kNames.size(); ++index) {
    if (letters_and_digits(name) == letters_and_digits(kNames[index])) {
      return static_cast<Algorithm>(index);
    }
  }
  return std::nullopt;
}

std::string_view to_string(Algorithm algorithm) {
  return kNames.at(static_cast<std::size_t>(algorithm));
}

Digest Digest::from_hex(std::string_view hex) {
  Digest result;
  if (hex.size() % 2 != 0 || hex.size() > 2 * result.storage.size()) {
    return {};
  }
  int all_digits = 0;
  for (std::size_t at = 0; at < hex.size() / 2; ++at) {
    const int high = kHexDigits[static_cast<unsigned char>(hex[2 * at])];
    const int low = kHexDigits[static_cast<unsigned char>(hex[2 * at + 1])];
    all_digits |= high | low;
    result.storage[at] = static_cast<char>(high * 16 + low);
  }
  result.size = all_digits < 0 ? 0 : hex.size() / 2;
  return result;
}

Digest Digest::from_base64(std::string_view text) {
  Digest result;
  result.size = decode_base64(text, result.storage).value_or("").size();
  return result.base64() == text ? result : Digest();
}

std::string Digest::base64() const {
  std::string text;
  append_base64(text, bytes());
  return text;
}

bool Digest::matches(const Digest& other) const {
  return size != 0 && size == other.size &&
         CRYPTO_memcmp(storage.data(), other.storage.data(), size) == 0;
}

Digest digest(Algorithm algorithm, std::span<const std::string_view> parts, std::string_view key) {
  // Fetching an algorithm costs more than hashing a request, so each thread keeps its own.
  thread_local std::array<std::optional<Hasher>, kHashCount> hashers;
  const auto index = static_cast<std::size_t>(algorithm);
  std::optional<Hasher>& kept = hashers[index % kHashCount];
  Hasher& hasher = kept ? *kept : kept.emplace(kNames[index % kHashCount].data());
  return index < kHashCount ? hasher.hash({}, parts) : hasher.hmac(key, parts);
}

}  // namespace saltgate
