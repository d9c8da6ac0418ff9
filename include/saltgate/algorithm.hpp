#pragma once

#include <optional>
#include <string_view>

namespace saltgate {

/// How a string to sign becomes a signature. The HMAC forms are keyed by the app's secret.
enum class Algorithm {
  md5,
  sha1,
  sha256,
  sha512,
  sm3,
  hmac_md5,
  hmac_sha1,
  hmac_sha256,
  hmac_sha512,
  hmac_sm3,
};

/// Reads "md5", "SHA-256", "hmac-sha256" and the like; nothing for an unknown name.
std::optional<Algorithm> parse_algorithm(std::string_view name);

/// The name as configuration spells it, such as "hmac-sha256".
std::string_view to_string(Algorithm algorithm);

}  // namespace saltgate
