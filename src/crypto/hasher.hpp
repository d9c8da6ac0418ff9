#pragma once

#include <openssl/core_dispatch.h>
#include <openssl/types.h>

#include <cstddef>
#include <span>
#include <string_view>

#include "crypto/digest.hpp"

namespace saltgate {

/// One hash function, for one thread. EVP allocates each time that it starts a hash, so this lets
/// EVP choose the provider, and then calls that itself, on one kept context: provider-digest(7).
/// Every result is empty if OpenSSL withholds the function.
class Hasher {
 public:
  explicit Hasher(const char* name);
  Hasher(const Hasher&) = delete;
  Hasher& operator=(const Hasher&) = delete;
  ~Hasher();

  /// Hashes `first` and then the parts.
  Digest hash(std::string_view first, std::span<const std::string_view> parts);
  /// RFC 2104. EVP_MAC would break the promise that a warm verifier allocates nothing: in OpenSSL
  /// 3.0 it allocates five times for a new key and twice for a prepared one. A new key also costs
  /// 0.45 µs more than this, over 2 % of a request, and a prepared one holds 0.9 KB.
  Digest hmac(std::string_view key, std::span<const std::string_view> parts);

 private:
  void open(const OSSL_DISPATCH* functions, void* provider_context);
  bool update(std::string_view text);

  /// Holding it keeps the provider loaded.
  EVP_MD* method_;
  std::size_t block_size_ = 0;
  /// Null unless all the functions below were found.
  void* context_ = nullptr;
  OSSL_FUNC_digest_init_fn* init_ = nullptr;
  OSSL_FUNC_digest_update_fn* update_ = nullptr;
  OSSL_FUNC_digest_final_fn* final_ = nullptr;
  OSSL_FUNC_digest_freectx_fn* free_ = nullptr;
};

}  // namespace saltgate
