#include "core/issue/dynamic_salt.hpp"

#include <array>
#include <string>

#include "text/encoding.hpp"

namespace saltgate {

Digest dynamic_salt(Algorithm algorithm, const SaltInput& input) {
  std::string derived;
  if (input.fixed_salt.empty()) {
    // Salts outlive a restart, so this label must never change.
    constexpr std::array<std::string_view, 1> kLabel = {"saltgate fixed salt v1"};
    derived = to_hex(digest(Algorithm::hmac_sha256, kLabel, input.secret).bytes());
  }
  const std::string_view fixed = derived.empty() ? input.fixed_salt : derived;
  return digest(algorithm, std::array{input.app, input.path, fixed, input.time}, fixed);
}

}  // namespace saltgate
