#pragma once

#include "config/settings.hpp"

namespace saltgate::cli {

/// Serves a sample orders API and a try-it page behind a gateway, and the console, until SIGINT or
/// SIGTERM, and returns the exit status. Throws std::runtime_error, with cause and cure, if it
/// cannot start.
int run_demo(const config::ListenAddress& listen, const config::ListenAddress& admin_listen);

}  // namespace saltgate::cli
