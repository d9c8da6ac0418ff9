#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "config/settings.hpp"

namespace saltgate::config {

/// A weak choice in a valid configuration.
struct Warning {
  /// Stable, for scripts: "short_secret".
  std::string_view name;
  /// Cause and cure.
  std::string_view message;
  /// Where it applies: "app h5", "route GET /api/orders/{id}", "server.listen".
  std::vector<std::string> subjects;
};

/// At most one warning of each name.
std::vector<Warning> find_warnings(const Settings& settings, Millis now);

/// Whether some enabled route has no upstream to forward to, or the database could add one. Never
/// so with forward auth, where another proxy does the forwarding.
bool lacks_upstream(const Settings& settings);

}  // namespace saltgate::config
