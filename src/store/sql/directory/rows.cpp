#include "store/sql/directory/rows.hpp"

#include <algorithm>

#include "messages/records.hpp"
#include "model/fields.hpp"
#include "model/validation.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate::store::sql {
namespace {

// Each follows the name of its column.
constexpr std::string_view kBadStatus = " is neither 1 nor 0; set one of them";
constexpr std::string_view kBadExpiry = " is no date; set one, or NULL for none";
constexpr std::string_view kBadLimit = " is no number of calls; set one, or NULL for none";

/// Nothing unless it is 1 or 0.
std::optional<bool> read_status(const Cell& cell) {
  const std::int64_t status = to_integer(cell).value_or(-1);
  return status == 0 || status == 1 ? std::optional(status == 1) : std::nullopt;
}

/// The columns that the gateway reads, in the order of a row's cells after its id.
std::vector<std::string> columns_of(model::Kind kind) {
  std::vector<std::string> columns;
  for (const model::Field& field : layout_of(kind).fields) {
    if (!field.column.empty() && field.has_member()) {
      columns.emplace_back(field.column);
    }
  }
  if (kind == model::Kind::route) {
    columns.emplace_back("api_type");
  }
  return columns;
}

/// Returns the problem of a cell that cannot be read. The database has typed it already, so there
/// are no spellings to parse, and a limit may be 0.
template <typename Owner>
std::string_view read_cell(const model::Field& field, const Cell& cell, const TimeColumn& expiry,
                           Owner& owner) {
  if (field.type == model::Type::boolean) {
    const std::optional<bool> status = read_status(cell);
    field.set(owner, status == true);
    return status ? "" : kBadStatus;
  }
  if (field.shape() != model::Shape::number) {
    const std::string text = cell.value_or("");
    field.set(owner, field.type == model::Type::secrets ? model::Datum(model::Words{text}) : text);
    return {};
  }
  if (!cell) {
    return {};
  }
  const bool is_time = field.type == model::Type::time;
  const std::optional<std::int64_t> number = is_time ? expiry.read(*cell) : to_integer(cell);
  if (!number || (!is_time && *number < 0)) {
    return is_time ? kBadExpiry : kBadLimit;
  }
  field.set(owner, *number);
  return {};
}

/// Returns the first problem.
template <typename Owner>
std::string read_cells(model::Kind kind, const Row& row, const TimeColumn& expiry, Owner& owner) {
  std::string first;
  auto cell = row.begin();
  for (const model::Field& field : layout_of(kind).fields) {
    if (!field.column.empty() && field.has_member()) {
      const std::string_view problem = read_cell(field, *++cell, expiry, owner);
      if (first.empty() && !problem.empty()) {
        first = concat("its ", field.column, problem);
      }
    }
  }
  return first;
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
  std::string problem = read_cells(model::Kind::app, row, expiry, app);
  if (std::string bad_code = app_problem(app); !bad_code.empty()) {
    problem = std::move(bad_code);
    read.listed = false;
  }
  if (!problem.empty()) {
    app.enabled = false;
    read.problem = concat(name_row("api_users", row), " is disabled: ", problem);
  } else if (!secrets_elsewhere && app.keys.front().secret.empty()) {
    read.missing_secret =
        concat(name_row("api_users", row),
               " is disabled: its secret_key is empty; give it one with `saltgate app rotate`");
  }
  if (secrets_elsewhere) {
    app.keys = std::vector<Key>();
  }
  return read;
}

RouteRow read_route(const Row& row) {
  static const std::size_t type_cell = columns_of(model::Kind::route).size();
  const std::optional<std::int64_t> type = to_integer(row[type_cell]);
  RouteRow read{.needs_salt = type == 3};
  Route& route = read.route;
  std::string problem = read_cells(model::Kind::route, row, {}, route);
  if (const std::string bad_path = pattern_problem(route.path); !bad_path.empty()) {
    route.path = cover_for(route.path);
    problem = concat(bad_path, ". Until then ", excerpt(route.path), " is closed");
  }
  if (type == 1) {
    route.schemes = {"none"};
  }
  if (!problem.empty()) {
    route.enabled = false;
    read.problem = concat(name_row("api_info", row), " is disabled: ", problem);
  }
  return read;
}

/// Not through `read_cells`, as there may be millions, and each column fails in its own way.
GrantRow read_grant(const Row& row, const TimeColumn& expiry) {
  const std::optional<bool> status = read_status(row[3]);
  GrantRow read{.app = row[1].value_or(""),
                .grant = {.path = row[2].value_or(""),
                          .forbids = status != true,
                          .expires = row[4] ? expiry.read(*row[4]) : std::nullopt}};
  std::string problem = pattern_problem(read.grant.path);
  if (problem.empty() && row[4] && !read.grant.expires) {
    problem = concat("its expire_time", kBadExpiry);
  }
  std::string_view outcome = " forbids its path: ";
  if (!problem.empty()) {
    read.effect = read.grant.forbids ? GrantRow::Effect::disables_app : GrantRow::Effect::nothing;
    outcome = read.grant.forbids ? " disables its app: " : " permits nothing: ";
  } else if (!status) {
    problem = concat("its status", kBadStatus);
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

/// Format 1 lets a row hold such text even if no browser could send it, so it disables no app.
bool looks_like_origin(std::string_view text) {
  const bool secure = text.starts_with("https://");
  if (!secure && !text.starts_with("http://")) {
    return false;
  }
  text.remove_prefix(text.find("//") + 2);
  return is_made_of(text, ".-_:[]") && text == to_lower(text) &&
         !text.ends_with(secure ? ":443" : ":80");
}

}  // namespace

model::Datum parse_setting(const model::Field& field, std::string_view text,
                           const model::Context& context) {
  if (field.type == model::Type::origins &&
      std::ranges::all_of(model::split_list(text), looks_like_origin)) {
    return model::split_list(text);
  }
  const bool of_schemes = field.type == model::Type::schemes;
  model::Datum value;
  try {
    value = model::parse(field.type, text, context);
  } catch (const model::ValueError& error) {
    throw model::ValueError(of_schemes ? msg::setting_scheme_wrong(error.message())
                                       : msg::setting_wrong(field.name, error.message()));
  }
  // `api_type` alone opens a route, and one with this setting is signed whatever its `api_type`.
  if (of_schemes && value == model::Datum(model::Words{"none"})) {
    throw model::ValueError(msg::setting_wrong(field.name, msg::setting_scheme_none()));
  }
  return value;
}

Tables::Tables(Database& database, bool secrets_elsewhere)
    : apps("api_users", columns_of(model::Kind::app),
           [secrets_elsewhere, expiry = database.time_column("api_users", "expire_time")](
               const Row& row) { return read_app(row, expiry, secrets_elsewhere); }),
      routes("api_info", columns_of(model::Kind::route), read_route),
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
