#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "saltgate/time.hpp"

namespace saltgate::monitor {

struct Health {
  struct Store {
    /// "database", "redis" or "state-folder".
    std::string name;
    bool healthy = true;
    /// Calls are refused while it is not healthy.
    bool needed = true;
  };

  struct LedgerPool {
    /// "private" for callers who hold a secret, "public" for what anyone can cause.
    std::string name;
    std::uint64_t entries = 0;
    std::uint64_t capacity = 0;
  };

  struct Certificate {
    /// "server", "admin" or "forward-auth".
    std::string listener;
    Millis expires = 0;
  };

  /// Of something that all clients share.
  struct Share {
    std::uint64_t used = 0;
    std::uint64_t limit = 0;
    /// Connections that were closed to free some.
    std::uint64_t shed = 0;
  };

  std::vector<Store> stores;
  /// How long ago the directory was last known to be current.
  Millis snapshot_age = 0;
  /// Empty where Redis is the ledger.
  std::vector<LedgerPool> ledger;
  std::uint64_t dropped_log_lines = 0;
  std::vector<Certificate> certificates;
  Share buffered_bytes;
  Share connections;
};

}  // namespace saltgate::monitor
