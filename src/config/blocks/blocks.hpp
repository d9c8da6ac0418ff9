#pragma once

#include <string>
#include <vector>

#include "config/file/value.hpp"
#include "config/settings.hpp"

// One reader for each block of the file. To add a key, add its line to the block's table.
namespace saltgate::config {

void read_server(const Value& block, Settings& settings, const Value::ForeignTest& is_foreign);

Alerts read_alerts(const Value& block);

ForwardAuth read_forward_auth(const Value& block);

Admin read_admin(const Value& block);

/// Where apps and routes come from: `sign.config-mode`.
enum class Mode { local, database };

/// Needs `settings.time_zone` and `settings.redis`.
Mode read_sign(const Value& block, Settings& settings, std::vector<std::string>& notices);

std::vector<DeclaredScheme> read_schemes(const Value& block);

std::vector<Route> read_routes(const Value& list, Mode mode, const Policy& policy);

}  // namespace saltgate::config
