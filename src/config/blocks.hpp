#pragma once

#include <vector>

#include "config/settings.hpp"
#include "config/value.hpp"

// One reader for each block of the file. To add a key, add its line to the block's table.
namespace saltgate::config {

void read_server(const Value& block, Settings& settings, const Value::ForeignTest& is_foreign);

/// Needs `settings.time_zone`.
void read_sign(const Value& block, Settings& settings);

std::vector<Route> read_routes(const Value& list);

}  // namespace saltgate::config
