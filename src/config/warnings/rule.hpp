#pragma once

#include <algorithm>
#include <string_view>

#include "config/settings.hpp"

namespace saltgate::config {

inline bool uses(const Route& route, std::string_view scheme) {
  return route.enabled && std::ranges::find(route.schemes, scheme) != route.schemes.end();
}

inline bool is_weak(Algorithm algorithm) {
  return algorithm == Algorithm::md5 || algorithm == Algorithm::sha1;
}

/// A warning, and when it is given.
template <typename Facts>
struct Rule {
  std::string_view name;
  std::string_view message;
  bool (*applies)(const Facts&);
};

}  // namespace saltgate::config
