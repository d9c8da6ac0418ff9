#include "store/ledger/embedded/fingerprint.hpp"

#include <sodium.h>

#include <bit>
#include <stdexcept>

#include "store/ledger/ledger.hpp"

namespace saltgate::store::embedded {
namespace {

using Words = std::array<std::uint64_t, 2>;

static_assert(std::endian::native == std::endian::little, "The stored format is little-endian");

Key siphash(const Key& key, std::string_view text) {
  Key digest;
  crypto_shorthash_siphashx24(digest.data(), reinterpret_cast<const unsigned char*>(text.data()),
                              text.size(), key.data());
  return digest;
}

std::string_view bytes_of(const Words& words) {
  return {reinterpret_cast<const char*>(words.data()), sizeof words};
}

Space space_of(const Claim& claim) {
  return is_salt(claim)                         ? Space::salt
         : claim.kind == Claim::Kind::use_nonce ? Space::nonce
                                                : Space::signature;
}

}  // namespace

Key Fingerprinter::random_key() {
  if (sodium_init() < 0) {
    throw std::runtime_error("The system gives no random bytes for the ledger's key.");
  }
  Key key;
  randombytes_buf(key.data(), key.size());
  return key;
}

Address Fingerprinter::address(const Claim& claim) const {
  return address(space_of(claim), claim.app, claim.key);
}

Address Fingerprinter::content_address(const Claim& claim) const {
  // Keyed by the signature, so that it cannot be the name of another signature.
  const Fingerprinter within(siphash(siphash(key_, claim.app), claim.key));
  return within.address(Space::signature, "content", claim.content);
}

Address Fingerprinter::address(const Quota& quota) const {
  const Words window{quota.kind == Quota::Kind::app_day ? 1U : 0U,
                     static_cast<std::uint64_t>(quota.resets)};
  return address(Space::counter, quota.key, bytes_of(window));
}

std::uint64_t Fingerprinter::seal(std::size_t shard) const {
  return address(Space::counter, "seal", bytes_of({2, shard})).fingerprint;
}

// The scope's digest is the key for the name: no byte can move from one to the other, and nothing
// has to be copied to join them.
Address Fingerprinter::address(Space space, std::string_view scope, std::string_view name) const {
  const Key scope_key = siphash(key_, scope);
  const auto digest = std::bit_cast<Words>(siphash(scope_key, name));
  return {.fingerprint = (digest[0] & ~std::uint64_t{3}) | static_cast<std::uint64_t>(space),
          .shard = digest[1] % kShardCount,
          .owner = static_cast<std::uint16_t>(std::bit_cast<Words>(scope_key)[0])};
}

}  // namespace saltgate::store::embedded
