#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "model/values/parse.hpp"
#include "saltgate/policy.hpp"
#include "store/sql/directory/mirror.hpp"

// What each row means by itself. A row with a `problem` has already been made to fail closed.
namespace saltgate::store::sql {

struct AppRow {
  std::int64_t id = 0;
  App app;
  /// False if the code is one that no caller could send.
  bool listed = true;
  std::string problem;
  /// The problem of an empty secret, which counts unless a setting gives the app another key.
  std::string missing_secret;
};

struct RouteRow {
  Route route;
  bool needs_salt = false;
  std::string problem;
};

struct GrantRow {
  enum class Effect : std::uint8_t { applies, nothing, disables_app };

  std::string app;
  Grant grant;
  Effect effect = Effect::applies;
  /// A pointer, as there may be millions of these rows.
  std::unique_ptr<std::string> problem;
};

struct SettingRow {
  /// 0 for a route.
  std::int64_t app_id = 0;
  /// The app's code, or the route's path.
  std::string owner;
  std::string name;
  std::string value;
};

/// Reads the value of a row of saltgate_app_settings or saltgate_route_settings. Throws
/// model::ValueError, which names the setting.
model::Datum parse_setting(const model::Field& field, std::string_view text,
                           const model::Context& context);

struct RetiredRow {
  std::int64_t app_id = 0;
  std::string app;
  std::string successor;
  Key key;
};

/// The tables that a listing is made from.
struct Tables {
  Tables(Database& database, bool secrets_elsewhere);

  [[nodiscard]] std::vector<Mirror*> all() {
    return {&apps, &routes, &grants, &app_settings, &route_settings, &retired};
  }

  MirrorOf<AppRow> apps;
  MirrorOf<RouteRow> routes;
  MirrorOf<GrantRow> grants;
  MirrorOf<SettingRow> app_settings;
  MirrorOf<SettingRow> route_settings;
  MirrorOf<RetiredRow> retired;
};

}  // namespace saltgate::store::sql
