#include "cli/inspection.hpp"

#include <filesystem>
#include <stdexcept>

#include "store/redis/url.hpp"
#include "store/sql/directory/assemble.hpp"
#include "store/sql/directory/replica.hpp"
#include "store/sql/directory/schema.hpp"
#include "text/strings.hpp"

namespace saltgate::cli {
namespace {

namespace sql = store::sql;

constexpr const char* kNoRoutes = "there are no routes";

template <typename Parser>
auto parse_url(std::string_view key, const Secret& url, Parser parser) {
  try {
    return parser(url.reveal());
  } catch (const std::invalid_argument& error) {
    throw config::ConfigError(concat(key, ": ", error.what()));
  }
}

void do_without_rows(config::Loaded& loaded, std::string_view cause) {
  for (Route& route : loaded.settings.routes) {
    if (route.schemes.empty()) {
      route.schemes = Route().schemes;
    }
  }
  loaded.notices.push_back(concat(cause, "; `saltgate db migrate` or `serve` creates it"));
}

sql::Problems read_database(config::Loaded& loaded) {
  config::Settings& settings = loaded.settings;
  const sql::Url url = parse_url("database", settings.database, sql::parse_url);
  loaded.notices.push_back("apps, routes and grants come from the database " + url.describe());
  if (url.dialect == sql::Dialect::sqlite && !std::filesystem::exists(url.name)) {
    do_without_rows(loaded, "the database does not exist yet");
    return {};
  }
  sql::Database database(settings.database, {.zone = settings.time_zone, .create = false});
  sql::require_known_version(database);
  std::set<std::string> required = {"api_users", "api_info", "api_auth"};
  for (const std::string& table : required) {
    if (!database.has_table(table)) {
      do_without_rows(loaded, concat("no rows were read, since the table ", table, " is missing"));
      return {};
    }
  }
  sql::Replica replica(database, url, settings.secrets_from_redis, required);
  replica.refresh(true);
  sql::Problems problems;
  store::Listing listing = sql::assemble(replica.tables(), settings.routes,
                                         {settings.time_zone, settings.policy.schemes}, problems);
  settings.apps = std::move(listing.apps);
  settings.routes = std::move(listing.routes);
  // That is how every new database starts, and no fault of a row.
  if (const auto none = problems.lower_bound(kNoRoutes);
      none != problems.end() && none->starts_with(kNoRoutes)) {
    loaded.notices.push_back(*none);
    problems.erase(none);
  }
  return problems;
}

}  // namespace

std::vector<std::string> inspect_stores(config::Loaded& loaded) {
  if (!loaded.settings.redis.empty()) {
    parse_url("redis", loaded.settings.redis, store::redis::parse_url);
  }
  if (loaded.settings.database.empty()) {
    return {};
  }
  const sql::Problems problems = read_database(loaded);
  return {problems.begin(), problems.end()};
}

}  // namespace saltgate::cli
