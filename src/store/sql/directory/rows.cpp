#include "store/sql/directory/rows.hpp"

#include <algorithm>

#include "core/check.hpp"
#include "model/validation.hpp"
#include "text/encoding.hpp"

namespace saltgate::store::sql {
namespace {

constexpr std::string_view kBadStatus = "its status is neither 1 nor 0; set one of them";
constexpr std::string_view kBadExpiry = "its expire_time is no date; set one, or NULL for none";

/// Nothing unless it is 1 or 0.
std::optional<bool> read_status(const Cell& cell) {
  const std::int64_t status = to_integer(cell).value_or(-1);
  return status == 0 || status == 1 ? std::optional(status == 1) : std::nullopt;
}

bool read_expiry(const Cell& cell, const TimeColumn& column, std::optional<Millis>& expires) {
  expires = cell ? column.read(*cell) : std::nullopt;
  return !cell || expires;
}

bool read_limit(const Cell& cell, std::optional<std::int64_t>& limit) {
  limit = to_integer(cell);
  return !cell || limit.value_or(-1) >= 0;
}

std::string name_row(std::string_view table, const Row& row) {
  return concat(table, " row ", row[0].value_or("NULL"), " (", excerpt(row[1].value_or("")), ')');
}

/// A valid pattern for what a bad one was probably meant to match, or more.
std::string cover_for(std::string text) {
  std::erase_if(text, is_control);
  std::string buffer(text.size(), '\0');
  text = std::string(percent_decode(text, false, buffer.data()).value_or(text));
  // In a variable, a backslash belongs to a regular expression.
  std::replace(text.begin(), std::ranges::find(text, '{'), '\\', '/');
  std::string cover;
  for (std::string_view rest = trim(text); !rest.empty();) {
    std::string_view segment = take_until(rest, '/');
    segment = trim(take_until(segment, ';'));
    if (segment.empty() || segment == ".") {
      continue;
    }
    if (pattern_problem(concat('/', segment)).empty()) {
      append(cover, '/', segment);
    } else if (contains(segment, '{') && contains(segment, '}') && !segment.starts_with("{*")) {
      cover += "/*";
    } else {
      return cover + "/**";
    }
  }
  return cover.empty() ? "/" : cover;
}

AppRow read_app(const Row& row, const TimeColumn& expiry, bool secrets_elsewhere) {
  AppRow read{.id = to_integer(row[0]).value_or(0)};
  App& app = read.app;
  app.code = row[1].value_or("");
  app.name = row[2].value_or("");
  const std::optional<bool> status = read_status(row[4]);
  std::string problem = app_problem(app);
  if (!problem.empty()) {
    read.listed = false;
  } else if (!status) {
    problem = kBadStatus;
  } else if (!read_limit(row[5], app.daily_limit)) {
    problem = "its daily_limit is no number of calls; set one, or NULL for none";
  } else if (!read_expiry(row[6], expiry, app.expires)) {
    problem = kBadExpiry;
  } else if (!secrets_elsewhere && row[3].value_or("").empty()) {
    read.problem_without_public_key =
        concat(name_row("api_users", row),
               " is disabled: its secret_key is empty; give it one with `saltgate app rotate`");
  }
  if (!secrets_elsewhere) {
    app.keys.push_back({Secret(row[3].value_or(""))});
  }
  app.enabled = problem.empty() && status == true;
  if (!problem.empty()) {
    read.problem = concat(name_row("api_users", row), " is disabled: ", problem);
  }
  return read;
}

RouteRow read_route(const Row& row) {
  const std::optional<std::int64_t> type = to_integer(row[2]);
  RouteRow read{.route = {.path = row[1].value_or("")}, .needs_salt = type == 3};
  Route& route = read.route;
  route.fixed_salt = Secret(row[3].value_or(""));
  const std::optional<bool> status = read_status(row[5]);
  std::string problem = pattern_problem(route.path);
  if (!problem.empty()) {
    route.path = cover_for(route.path);
    append(problem, ". Until then ", excerpt(route.path), " is closed");
  } else if (!status) {
    problem = kBadStatus;
  } else if (!read_limit(row[4], route.rate_limit)) {
    problem = "its rate_limit is no number of calls; set one, or NULL for none";
  }
  route.enabled = problem.empty() && status == true;
  if (type == 1) {
    route.schemes = {"none"};
  }
  if (!problem.empty()) {
    read.problem = concat(name_row("api_info", row), " is disabled: ", problem);
  }
  return read;
}

GrantRow read_grant(const Row& row, const TimeColumn& expiry) {
  const std::optional<bool> status = read_status(row[3]);
  GrantRow read{.app = row[1].value_or(""),
                .grant = {.path = row[2].value_or(""), .forbids = status != true}};
  std::string problem = pattern_problem(read.grant.path);
  if (problem.empty() && !read_expiry(row[4], expiry, read.grant.expires)) {
    problem = kBadExpiry;
  }
  std::string_view outcome = " forbids its path: ";
  if (!problem.empty()) {
    read.effect = read.grant.forbids ? GrantRow::Effect::disables_app : GrantRow::Effect::nothing;
    outcome = read.grant.forbids ? " disables its app: " : " permits nothing: ";
  } else if (!status) {
    problem = kBadStatus;
  }
  if (!problem.empty()) {
    read.problem =
        std::make_unique<std::string>(concat(name_row("api_auth", row), outcome, problem));
  }
  return read;
}

SettingRow read_app_setting(const Row& row) {
  return {to_integer(row[1]).value_or(0), row[2].value_or(""), row[3].value_or(""),
          row[4].value_or("")};
}

SettingRow read_route_setting(const Row& row) {
  return {0, row[1].value_or(""), row[2].value_or(""), row[3].value_or("")};
}

RetiredRow read_retired(const Row& row) {
  return {to_integer(row[1]).value_or(0),
          row[2].value_or(""),
          row[3].value_or(""),
          {Secret(row[4].value_or("")), to_integer(row[5]).value_or(0)}};
}

}  // namespace

Tables::Tables(Database& database, bool secrets_elsewhere)
    : apps("api_users",
           {"app_code", "app_name", "secret_key", "status", "daily_limit", "expire_time"},
           [secrets_elsewhere, expiry = database.time_column("api_users", "expire_time")](
               const Row& row) { return read_app(row, expiry, secrets_elsewhere); }),
      routes("api_info", {"api_path", "api_type", "fixed_salt", "rate_limit", "status"},
             read_route),
      grants("api_auth", {"app_code", "api_path", "status", "expire_time"},
             [expiry = database.time_column("api_auth", "expire_time")](const Row& row) {
               return read_grant(row, expiry);
             }),
      app_settings("saltgate_app_settings", {"app_id", "app_code", "name", "value"},
                   read_app_setting),
      route_settings("saltgate_route_settings", {"api_path", "name", "value"}, read_route_setting),
      retired("saltgate_retired_secrets",
              {"app_id", "app_code", "successor", "secret_key", "expires_ms"}, read_retired) {}

}  // namespace saltgate::store::sql
