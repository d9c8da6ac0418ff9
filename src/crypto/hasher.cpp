#include "crypto/hasher.hpp"

#include <openssl/crypto.h>
#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/provider.h>

#include <algorithm>
#include <array>
#include <string>

#include "text/strings.hpp"

namespace saltgate {
namespace {

/// SHA-512's.
constexpr std::size_t kLargestBlock = 128;
constexpr char kInnerPad = 0x36;
constexpr char kOuterPad = 0x5c;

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
  OSSL_FUNC_digest_newctx_fn* make = nullptr;
  for (; functions->function_id != 0; ++functions) {
    switch (functions->function_id) {
      case OSSL_FUNC_DIGEST_NEWCTX:
        make = OSSL_FUNC_digest_newctx(functions);
        break;
      case OSSL_FUNC_DIGEST_INIT:
        init_ = OSSL_FUNC_digest_init(functions);
        break;
      case OSSL_FUNC_DIGEST_UPDATE:
        update_ = OSSL_FUNC_digest_update(functions);
        break;
      case OSSL_FUNC_DIGEST_FINAL:
        final_ = OSSL_FUNC_digest_final(functions);
        break;
      case OSSL_FUNC_DIGEST_FREECTX:
        free_ = OSSL_FUNC_digest_freectx(functions);
        break;
      default:
        break;
    }
  }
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

}  // namespace saltgate
