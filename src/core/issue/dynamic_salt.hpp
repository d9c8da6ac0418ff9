#pragma once

#include <string_view>

#include "crypto/digest.hpp"
#include "saltgate/policy.hpp"

namespace saltgate {

/// What a dynamic salt is made from.
struct SaltInput {
  std::string_view app;
  std::string_view path;
  std::string_view time;
  /// The route's; if it is empty, one is derived from `secret`.
  std::string_view fixed_salt;
  std::string_view secret;
};

Digest dynamic_salt(Algorithm algorithm, const SaltInput& input);

}  // namespace saltgate
