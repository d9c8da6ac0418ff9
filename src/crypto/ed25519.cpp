#include "crypto/ed25519.hpp"

#include <openssl/bn.h>
#include <openssl/crypto.h>
#include <openssl/err.h>
#include <openssl/evp.h>

#include <array>
#include <memory>

#include "messages/public_keys.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate::ed25519 {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kKeyBytes = 32;

struct Release {
  void operator()(EVP_PKEY* key) const { EVP_PKEY_free(key); }
  void operator()(EVP_MD_CTX* context) const { EVP_MD_CTX_free(context); }
  void operator()(BN_CTX* context) const {
    BN_CTX_end(context);
    BN_CTX_free(context);
  }
};

const unsigned char* as_bytes(std::string_view text) {
  return reinterpret_cast<const unsigned char*>(text.data());
}

/// How a kind of key is written.
struct KeyFormat {
  std::string_view begin;
  std::string_view end;
  /// DER has one encoding for each kind, so the key always follows these bytes (RFC 8410).
  std::string_view prefix;
  bool may_be_bare;
};

constexpr KeyFormat kPublic{"-----BEGIN PUBLIC KEY-----", "-----END PUBLIC KEY-----",
                            "\x30\x2a\x30\x05\x06\x03\x2b\x65\x70\x03\x21\x00"sv, true};
constexpr KeyFormat kPrivate{"-----BEGIN PRIVATE KEY-----", "-----END PRIVATE KEY-----",
                             "\x30\x2e\x02\x01\x00\x30\x05\x06\x03\x2b\x65\x70\x04\x22\x04\x20"sv,
                             false};

/// The bytes in a key's text, wiped when they go.
class Decoded {
 public:
  Decoded(std::string_view text, const KeyFormat& format) {
    const auto& [begin, end, prefix, may_be_bare] = format;
    text = trim(text);
    if (text.size() > begin.size() + end.size() && text.starts_with(begin) && text.ends_with(end)) {
      text = trim(text.substr(begin.size(), text.size() - begin.size() - end.size()));
    }
    const std::string_view bytes = decode_base64(text, storage_).value_or("");
    if ((may_be_bare && bytes.size() == kKeyBytes) ||
        (bytes.size() == prefix.size() + kKeyBytes && bytes.starts_with(prefix))) {
      raw_ = bytes.substr(bytes.size() - kKeyBytes);
    }
  }
  Decoded(const Decoded&) = delete;
  Decoded& operator=(const Decoded&) = delete;
  ~Decoded() { OPENSSL_cleanse(storage_.data(), storage_.size()); }

  /// Empty if the text is no such key.
  [[nodiscard]] std::string_view raw() const { return raw_; }

 private:
  std::array<char, 48> storage_{};
  std::string_view raw_{storage_.data(), 0};
};

/// OpenSSL takes any 32 bytes for a key, yet anyone can sign for a point of order 1, 2, 4 or 8.
/// On the curve x² = u/v, with u = 121666(y² - 1) and v = 121666 - 121665y², modulo 2²⁵⁵ - 19.
/// Those orders are where x = 0, y = 0, or x² + y² = 0.
bool is_safe_point(std::string_view raw) {
  const std::unique_ptr<BN_CTX, Release> owner(BN_CTX_new());
  BN_CTX* pool = owner.get();
  if (pool == nullptr) {
    return false;
  }
  BN_CTX_start(pool);
  BIGNUM* p = BN_CTX_get(pool);
  BIGNUM* y = BN_CTX_get(pool);
  BIGNUM* yy = BN_CTX_get(pool);
  BIGNUM* u = BN_CTX_get(pool);
  BIGNUM* v = BN_CTX_get(pool);
  BIGNUM* t = BN_CTX_get(pool);
  if (t == nullptr || BN_lebin2bn(as_bytes(raw), kKeyBytes, y) == nullptr) {
    return false;
  }
  // The top bit is the sign of x.
  if (BN_is_bit_set(y, 255) == 1) {
    BN_clear_bit(y, 255);
  }
  const bool in_range =
      BN_set_bit(p, 255) == 1 && BN_sub_word(p, 19) == 1 && BN_cmp(y, p) < 0 && BN_is_zero(y) == 0;
  const bool computed = in_range && BN_mod_sqr(yy, y, p, pool) == 1 &&
                        BN_sub(u, yy, BN_value_one()) == 1 && BN_mul_word(u, 121666) == 1 &&
                        BN_sub(v, yy, u) == 1;
  const bool on_curve =
      computed && BN_mod_mul(t, u, v, p, pool) == 1 && BN_kronecker(t, p, pool) == 1;
  return on_curve && BN_mul(t, yy, v, pool) == 1 && BN_mod_add(t, t, u, p, pool) == 1 &&
         BN_is_zero(t) == 0;
}

}  // namespace

Message public_key_problem(std::string_view key) {
  if (is_private_key(key) || contains_ignoring_case(key, "PRIVATE KEY")) {
    return msg::key_is_private();
  }
  const Decoded decoded(key, kPublic);
  if (decoded.raw().empty()) {
    return msg::key_is_not_ed25519();
  }
  return is_safe_point(decoded.raw()) ? Message() : msg::key_is_weak_point();
}

bool is_private_key(std::string_view key) {
  return !Decoded(key, kPrivate).raw().empty();
}

Digest sign(std::string_view key_text, std::string_view message) {
  const Decoded decoded(key_text, kPrivate);
  const std::unique_ptr<EVP_PKEY, Release> key(EVP_PKEY_new_raw_private_key(
      EVP_PKEY_ED25519, nullptr, as_bytes(decoded.raw()), decoded.raw().size()));
  const std::unique_ptr<EVP_MD_CTX, Release> context(EVP_MD_CTX_new());
  Digest signature{.size = kSignatureBytes};
  if (key && context &&
      EVP_DigestSignInit(context.get(), nullptr, nullptr, nullptr, key.get()) == 1 &&
      EVP_DigestSign(context.get(), reinterpret_cast<unsigned char*>(signature.storage.data()),
                     &signature.size, as_bytes(message), message.size()) == 1) {
    return signature;
  }
  ERR_clear_error();
  return {};
}

bool verify(std::string_view key_text, std::string_view message, const Digest& signature) {
  const Decoded decoded(key_text, kPublic);
  const std::unique_ptr<EVP_PKEY, Release> key(EVP_PKEY_new_raw_public_key(
      EVP_PKEY_ED25519, nullptr, as_bytes(decoded.raw()), decoded.raw().size()));
  const std::unique_ptr<EVP_MD_CTX, Release> context(EVP_MD_CTX_new());
  const bool holds =
      key && context &&
      EVP_DigestVerifyInit(context.get(), nullptr, nullptr, nullptr, key.get()) == 1 &&
      EVP_DigestVerify(context.get(), as_bytes(signature.bytes()), signature.size,
                       as_bytes(message), message.size()) == 1;
  if (!holds) {
    // What is left in the thread's queue would pass for an error of its next TLS call.
    ERR_clear_error();
  }
  return holds;
}

}  // namespace saltgate::ed25519
