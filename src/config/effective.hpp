#pragma once

#include "saltgate/policy.hpp"

namespace saltgate::config {

/// A route's settings, once its level and the policy have filled in those that it leaves unset.
struct Effective {
  Level level;
  bool with_params;
  bool single_use;
  bool strict;
};

inline Effective effective(const Route& route, const Policy& policy) {
  const Level level = route.level.value_or(policy.store_salts ? Level::standard : Level::basic);
  const bool high = level == Level::high;
  return {level, route.with_params.value_or(high || policy.default_with_params),
          route.single_use.value_or(high), route.strict.value_or(high)};
}

}  // namespace saltgate::config
