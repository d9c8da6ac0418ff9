#pragma once

#include <vector>

#include "alerts/alert.hpp"
#include "base/time_zone.hpp"
#include "core/routing/directory.hpp"
#include "monitor/health.hpp"

namespace saltgate::alerts {

/// The apps, secrets and permitting grants that work now and will not after `within`.
std::vector<Alert> find_expiring(const Directory& directory, Millis now, Millis within,
                                 const TimeZone& zone);

/// The certificates that will not work after `within`, and those that have already stopped.
std::vector<Alert> find_expiring(const monitor::Health& health, Millis now, Millis within,
                                 const TimeZone& zone);

}  // namespace saltgate::alerts
