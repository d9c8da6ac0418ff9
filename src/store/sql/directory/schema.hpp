#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "store/sql/driver/database.hpp"

// Beside the users' four tables stand ours. Each but the first also has a generated `id`.
//
//   saltgate_schema           version
//   saltgate_app_settings     app_id, app_code, name, value     unique (app_id, app_code, name)
//   saltgate_route_settings   api_path, name, value             unique (api_path, name)
//   saltgate_retired_secrets  app_id, app_code, secret_key, successor, expires_ms
//   saltgate_audit_log        time_ms, actor, action, kind, record_key, changes
//
// A row belongs to an app only while both `app_id` and `app_code` match its row of api_users. A
// retired secret verifies until `expires_ms`, and only while `successor` is the
// `secret_fingerprint` of the app's present secret: a rotation must move earlier rows on to the
// new fingerprint. "model/fields.hpp" has the names and values of settings.
namespace saltgate::store::sql {

inline constexpr int kSchemaVersion = 1;

/// Creates what is missing, and returns the names of the tables that it made. It is safe to
/// repeat, to interrupt and to run from two nodes at once. Throws Error for a newer schema, or for
/// a table that it cannot create.
std::vector<std::string> migrate(Database& database);

/// Of the users' tables and ours.
std::vector<std::string> missing_tables(Database& database);

/// Throws Error if a newer release has changed our tables.
void require_known_version(Database& database);

/// 64 hex digits.
std::string secret_fingerprint(std::string_view secret);

}  // namespace saltgate::store::sql
