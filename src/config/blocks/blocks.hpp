#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "config/file/value.hpp"
#include "config/settings.hpp"

// One reader for each block of the file. To add a key, add its line to the block's table; the keys
// of apps and routes are the rows of "model/fields.hpp".
namespace saltgate::config {

void read_server(const Value& block, Settings& settings, const Value::ForeignTest& is_foreign);
ForwardAuth read_forward_auth(const Value& block);
Admin read_admin(const Value& block);
http::UpstreamTrust read_upstream_tls(const Value& block);
Alerts read_alerts(const Value& block);
std::vector<DeclaredScheme> read_schemes(const Value& block);

/// Where apps and routes come from: `sign.config-mode`.
enum class Mode { local, database };

/// Needs `settings.time_zone` and `settings.redis`.
Mode read_sign(const Value& block, Settings& settings, std::vector<std::string>& notices);
std::vector<App> read_apps(const Value& list, const Settings& settings);
std::vector<Route> read_routes(const Value& list, Mode mode, const Settings& settings);

/// A relative SQLite file starts from `folder`.
Secret database_url(const Value& value, const std::filesystem::path& folder);
/// The SQLite file that is used when no database is named.
Secret default_database_url(const std::filesystem::path& folder);
Secret redis_url(const Value& value);

}  // namespace saltgate::config
