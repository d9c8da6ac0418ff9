#pragma once

#include <string>
#include <vector>

#include "config/load.hpp"

namespace saltgate::cli {

/// Checks the stores' URLs, and in database mode replaces the apps and routes with those that a
/// gateway would serve. It changes no database. Returns the problems of its rows, or throws.
std::vector<std::string> inspect_stores(config::Loaded& loaded);

}  // namespace saltgate::cli
