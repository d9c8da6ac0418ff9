#pragma once

#include "config/settings.hpp"

namespace saltgate::gateway {

/// Throws std::runtime_error, naming each key, if `next` changes what only a restart can.
void require_same_fixed_settings(const config::Settings& running, const config::Settings& next);

}  // namespace saltgate::gateway
