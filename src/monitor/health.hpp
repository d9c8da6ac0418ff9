#pragma once

#include <optional>
#include <string>
#include <vector>

#include "saltgate/time.hpp"

namespace saltgate::monitor {

struct Health {
  struct Store {
    /// "database", "redis" or "state-folder".
    std::string name;
    bool healthy = true;
  };

  std::vector<Store> stores;
  /// How long ago the directory was last known to be current.
  Millis snapshot_age = 0;
};

}  // namespace saltgate::monitor
