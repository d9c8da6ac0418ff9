#include "crypto/digest.hpp"

#include <openssl/crypto.h>
#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/provider.h>

#include <algorithm>
#include <array>
#include <optional>
#include <string>

#include "crypto/hasher.hpp"
#include "text/encoding.hpp"
#include "text/spelling.hpp"
#include "text/strings.hpp"

namespace saltgate {
namespace {

/// SHA-512's.
constexpr std::size_t kLargestBlock = 128;
constexpr char kInnerPad = 0x36;
constexpr char kOuterPad = 0x5c;

// In the order of `Algorithm`: the plain hashes, then HMAC over each.
constexpr std::size_t kHashCount = 5;
constexpr std::array<std::string_view, 2 * kHashCount> kNames = {
    "md5",      "sha1",      "sha256",      "sha512",      "sm3",
    "hmac-md5", "hmac-sha1", "hmac-sha256", "hmac-sha512", "hmac-sm3"};

}  // namespace

Hasher::Hasher(const char* name) : method_(EVP_MD_fetch(nullptr, name, nullptr)) {
  if (method_ == nullptr) {
    // What is left in the thread's queue would pass for an error of its next TLS call.
    ERR_clear_error();
    return;
  }
  block_size_ = static_cast<std::size_t>(EVP_MD_get_block_size(method_));
  const OSSL_PROVIDER* provider = EVP_MD_get0_provider(method_);
  int no_cache = 0;
  const OSSL_ALGORITHM* offered =
      OSSL_PROVIDER_query_operation(provider, OSSL_OP_DIGEST, &no_cache);
  if (offered == nullptr) {
    return;
  }
  for (const OSSL_ALGORITHM* each = offered; each->algorithm_names != nullptr; ++each) {
    std::string_view names = each->algorithm_names;
    if (EVP_MD_is_a(method_, std::string(take_until(names, ':')).c_str()) == 1) {
      open(each->implementation, OSSL_PROVIDER_get0_provider_ctx(provider));
      break;
    }
  }
  OSSL_PROVIDER_unquery_operation(provider, OSSL_OP_DIGEST, offered);
}

Hasher::~Hasher() {
  if (context_ != nullptr) {
    free_(context_);
  }
  EVP_MD_free(method_);
}

void Hasher::open(const OSSL_DISPATCH* functions, void* provider_context) {
  // Where a function is missing, this gives the table's end, which holds a null one.
  const auto entry = [functions](int id) {
    const OSSL_DISPATCH* each = functions;
    while (each->function_id != 0 && each->function_id != id) {
      ++each;
    }
    return each;
  };
  OSSL_FUNC_digest_newctx_fn* make = OSSL_FUNC_digest_newctx(entry(OSSL_FUNC_DIGEST_NEWCTX));
  init_ = OSSL_FUNC_digest_init(entry(OSSL_FUNC_DIGEST_INIT));
  update_ = OSSL_FUNC_digest_update(entry(OSSL_FUNC_DIGEST_UPDATE));
  final_ = OSSL_FUNC_digest_final(entry(OSSL_FUNC_DIGEST_FINAL));
  free_ = OSSL_FUNC_digest_freectx(entry(OSSL_FUNC_DIGEST_FREECTX));
  if (make != nullptr && init_ != nullptr && update_ != nullptr && final_ != nullptr &&
      free_ != nullptr && block_size_ <= kLargestBlock) {
    context_ = make(provider_context);
  }
}

bool Hasher::update(std::string_view text) {
  return text.empty() ||
         update_(context_, reinterpret_cast<const unsigned char*>(text.data()), text.size()) == 1;
}

Digest Hasher::hash(std::string_view first, std::span<const std::string_view> parts) {
  Digest result;
  if (context_ == nullptr || init_(context_, nullptr) != 1 || !update(first) ||
      !std::ranges::all_of(parts, [this](std::string_view part) { return update(part); }) ||
      final_(context_, reinterpret_cast<unsigned char*>(result.storage.data()), &result.size,
             result.storage.size()) != 1) {
    result.size = 0;
  }
  return result;
}

Digest Hasher::hmac(std::string_view key, std::span<const std::string_view> parts) {
  if (context_ == nullptr) {
    return {};
  }
  std::array<char, kLargestBlock> pad{};
  if (key.size() <= block_size_) {
    std::ranges::copy(key, pad.begin());
  } else {
    Digest short_key = hash(key, {});
    if (short_key.size == 0) {
      return {};
    }
    std::ranges::copy(short_key.bytes(), pad.begin());
    OPENSSL_cleanse(short_key.storage.data(), short_key.storage.size());
  }
  const auto masked = [&](char mask) {
    for (char& byte : pad) {
      byte = static_cast<char>(byte ^ mask);
    }
    return std::string_view(pad.data(), block_size_);
  };
  const Digest inner = hash(masked(kInnerPad), parts);
  const Digest outer = hash(masked(kInnerPad ^ kOuterPad), std::array{inner.bytes()});
  OPENSSL_cleanse(pad.data(), pad.size());
  return inner.size == 0 ? Digest() : outer;
}

std::optional<Algorithm> parse_algorithm(std::string_view name) {
  for (std::size_t index = 0; index < kNames.size(); ++index) {
    if (relaxed(name) == relaxed(kNames[index])) {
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
    const int byte = hex_byte(hex[2 * at], hex[2 * at + 1]);
    all_digits |= byte;
    result.storage[at] = static_cast<char>(byte);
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
