#include "core/digest.hpp"

#include <openssl/core_names.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>

#include <algorithm>
#include <memory>
#include <string>

#include "core/base64.hpp"
#include "core/encoding.hpp"
#include "core/text.hpp"

namespace saltgate {
namespace {

// In the order of `Algorithm`: the plain hashes, then HMAC over each.
constexpr std::size_t kHashCount = 5;
constexpr std::array<std::string_view, 2 * kHashCount> kNames = {
    "md5",      "sha1",      "sha256",      "sha512",      "sm3",
    "hmac-md5", "hmac-sha1", "hmac-sha256", "hmac-sha512", "hmac-sm3"};

template <auto Free>
struct Deleter {
  void operator()(auto* object) const { Free(object); }
};

/// Fetching an algorithm costs more than hashing a request, so each thread keeps its contexts.
class Hasher {
 public:
  Digest hash(const char* name, std::span<const std::string_view> parts) {
    if (!hash_) {
      hash_.reset(EVP_MD_fetch(nullptr, name, nullptr));
      context_.reset(EVP_MD_CTX_new());
    }
    bool ok = hash_ && context_ && EVP_DigestInit_ex2(context_.get(), hash_.get(), nullptr) == 1;
    for (const std::string_view part : parts) {
      ok = ok && (part.empty() || EVP_DigestUpdate(context_.get(), part.data(), part.size()) == 1);
    }
    Digest result;
    unsigned size = 0;
    ok = ok && EVP_DigestFinal_ex(context_.get(), output(result), &size) == 1;
    result.size = ok ? size : 0;
    return result;
  }

  Digest hmac(const char* name, std::span<const std::string_view> parts, std::string_view key) {
    if (!mac_) {
      open_mac(name);
    }
    // A null key would tell OpenSSL to keep the previous one.
    const std::string_view new_key = key.empty() ? "" : key;
    bool ok = mac_ && EVP_MAC_init(mac_.get(), input(new_key), new_key.size(), nullptr) == 1;
    for (const std::string_view part : parts) {
      ok = ok && EVP_MAC_update(mac_.get(), input(part), part.size()) == 1;
    }
    Digest result;
    std::size_t size = 0;
    ok = ok && EVP_MAC_final(mac_.get(), output(result), &size, result.storage.size()) == 1;
    result.size = ok ? size : 0;
    return result;
  }

 private:
  static const unsigned char* input(std::string_view text) {
    return reinterpret_cast<const unsigned char*>(text.data());
  }
  static unsigned char* output(Digest& result) {
    return reinterpret_cast<unsigned char*>(result.storage.data());
  }

  void open_mac(std::string hash_name) {
    const std::unique_ptr<EVP_MAC, Deleter<EVP_MAC_free>> mac(
        EVP_MAC_fetch(nullptr, "HMAC", nullptr));
    mac_.reset(mac ? EVP_MAC_CTX_new(mac.get()) : nullptr);
    const std::array settings = {
        OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_DIGEST, hash_name.data(), 0),
        OSSL_PARAM_construct_end()};
    if (mac_ && EVP_MAC_CTX_set_params(mac_.get(), settings.data()) != 1) {
      mac_.reset();
    }
  }

  std::unique_ptr<EVP_MD, Deleter<EVP_MD_free>> hash_;
  std::unique_ptr<EVP_MD_CTX, Deleter<EVP_MD_CTX_free>> context_;
  std::unique_ptr<EVP_MAC_CTX, Deleter<EVP_MAC_CTX_free>> mac_;
};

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
  for (std::size_t at = 0; at < hex.size(); at += 2) {
    const int byte = hex_byte(hex[at], hex[at + 1]);
    if (byte < 0) {
      return {};
    }
    result.storage[result.size++] = static_cast<char>(byte);
  }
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
  thread_local std::array<Hasher, kHashCount> hashers;
  const auto index = static_cast<std::size_t>(algorithm);
  Hasher& hasher = hashers[index % kHashCount];
  const char* name = kNames[index % kHashCount].data();
  return index < kHashCount ? hasher.hash(name, parts) : hasher.hmac(name, parts, key);
}

}  // namespace saltgate
