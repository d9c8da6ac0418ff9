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

/// What is weak about the apps. A warning that does not apply has no subjects.
std::vector<Warning> app_warnings(const Settings& settings, Millis now);

/// What forward auth cannot honour. A warning that does not apply has no subjects.
std::vector<Warning> forward_auth_warnings(const Settings& settings);

/// Whether some enabled route has no upstream to forward to, or the database could add one. Never
/// so with forward auth, where another proxy does the forwarding.
bool lacks_upstream(const Settings& settings);

}  // namespace saltgate::config
