#pragma once

#include <vector>

#include "alerts/alert.hpp"
#include "base/time_zone.hpp"
#include "core/directory.hpp"

namespace saltgate::alerts {

/// The apps, secrets and permitting grants that work now and will not after `within`.
std::vector<Alert> find_expiring(const Directory& directory, Millis now, Millis within,
                                 const TimeZone& zone);

}  // namespace saltgate::alerts
