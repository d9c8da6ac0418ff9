#pragma once

#include <vector>

#include "saltgate/policy.hpp"

namespace saltgate::store {

/// All that a directory is built from. Each entry is valid, and no app code is repeated.
struct Listing {
  std::vector<App> apps;
  std::vector<Route> routes;
};

}  // namespace saltgate::store
