#include "store/sql/catalog/fields.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>

#include "config/address.hpp"
#include "config/scalars.hpp"
#include "core/check.hpp"
#include "model/validation.hpp"
#include "store/sql/directory/settings.hpp"
#include "text/encoding.hpp"

namespace saltgate::store::catalog {
namespace {

/// What is wrong with a value, to follow its name.
using Problem = config::ConfigError;

constexpr auto kAppFields = std::to_array<Field>({
    {"app-code", Type::code, "app_code", 64},
    {"app-name", Type::label, "app_name", 128},
    {"secret-key", Type::secret, "secret_key", 128},
    {"enabled", Type::enabled, "status"},
    {"daily-limit", Type::limit, "daily_limit"},
    {"expire-time", Type::moment, "expire_time"},
    {"algorithm", Type::word, "", 32},
    {"channel-id", Type::word, "", 255},
    {"public-key", Type::word, "", 255},
    {"front-end", Type::flag},
    {"origins", Type::origins, "", 16'000},
    {"login-check", Type::word, "", 2000},
});

constexpr auto kRouteFields = std::to_array<Field>({
    {"path", Type::path, "api_path", 255},
    {"name", Type::label, "api_name", 100},
    // MySQL's TEXT holds 65,535 bytes.
    {"description", Type::label, "description", 16'000},
    {"enabled", Type::enabled, "status"},
    {"api-type", Type::api_type, "api_type"},
    {"rate-limit", Type::limit, "rate_limit"},
    {"fixed-salt", Type::secret, "fixed_salt", 64},
    {"scheme", Type::schemes, "", 255},
    {"level", Type::word, "", 32},
    {"ttl", Type::duration},
    {"with-params", Type::flag},
    {"single-use", Type::flag},
    {"strict", Type::flag},
    {"sign-response", Type::flag},
    {"hide-credentials", Type::flag},
});

constexpr auto kGrantFields = std::to_array<Field>({
    {"app-code", Type::code, "app_code", 50},
    {"path", Type::path, "api_path", 255},
    {"forbids", Type::forbids, "status"},
    {"expire-time", Type::moment, "expire_time"},
});

constexpr auto kLayouts = std::to_array<Layout>({
    {"api_users", "saltgate_app_settings", kAppFields, 1},
    {"api_info", "saltgate_route_settings", kRouteFields, 1},
    {"api_auth", "", kGrantFields, 2},
});

constexpr std::int64_t kSigned = 2;

void refuse_if(const std::string& problem) {
  if (!problem.empty()) {
    throw Problem(problem);
  }
}

std::string text_of(const Datum& value) {
  if (const auto* number = std::get_if<std::int64_t>(&value)) {
    return std::to_string(*number);
  }
  const auto* text = std::get_if<std::string>(&value);
  if (text == nullptr) {
    throw Problem("must be text or a number");
  }
  if (!is_utf8(*text) || contains(*text, '\0')) {
    throw Problem("must be UTF-8 text");
  }
  return *text;
}

std::string fitting(const Field& field, std::string text) {
  const auto characters = static_cast<std::size_t>(std::ranges::count_if(
      text, [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80; }));
  if (characters > field.longest) {
    throw Problem(concat("is too long: it has ", std::to_string(characters),
                         " characters, and its column holds ", std::to_string(field.longest)));
  }
  return text;
}

bool flag_of(const Datum& value) {
  if (!std::holds_alternative<bool>(value)) {
    throw Problem("must be true or false");
  }
  return std::get<bool>(value);
}

std::int64_t count_of(const Datum& value, std::int64_t most) {
  const std::string text = text_of(value);
  const char* const end = text.data() + text.size();
  std::int64_t count = 0;
  if (std::from_chars(text.data(), end, count).ptr != end || count < 1 || count > most) {
    throw Problem(concat("must be a whole number from 1 to ", std::to_string(most),
                         "; for its default, clear it"));
  }
  return count;
}

Millis moment_of(const Datum& value, const TimeZone& zone) {
  const std::optional<Millis> moment = zone.parse(text_of(value));
  if (!moment) {
    throw Problem("must be a time such as 2030-01-31, 2030-01-31 08:00:00 or 2030-01-31T08:00:00Z");
  }
  return *moment;
}

Secret secret_of(const Field& field, const Datum& value) {
  const std::string text = fitting(field, text_of(value));
  if (trim(text).empty() || std::ranges::any_of(text, is_control)) {
    throw Problem("must be one line that is not empty");
  }
  return Secret(text);
}

std::string list_of(const Field& field, const Datum& value) {
  std::string list;
  for (const std::string& word : words_of(field.name, value)) {
    append(list, list.empty() ? "" : ",",
           field.type == Type::origins ? config::parse_origin(word) : word);
  }
  return fitting(field, list);
}

sql::Value cleared(const Field& field) {
  switch (field.type) {
    case Type::label:
    case Type::secret:
      // These columns may be NOT NULL.
      return std::string();
    case Type::enabled:
    case Type::forbids:
      return std::int64_t{1};
    case Type::api_type:
      return kSigned;
    default:
      return {};
  }
}

sql::Value stored(const Field& field, const Datum& value, const TimeZone& zone) {
  if (std::holds_alternative<std::monostate>(value)) {
    return cleared(field);
  }
  switch (field.type) {
    case Type::code:
      refuse_if(identifier_problem(text_of(value)));
      return fitting(field, text_of(value));
    case Type::path:
      if (config::parse_pattern(text_of(value)) != text_of(value)) {
        throw Problem("has a space at either end; remove it");
      }
      return fitting(field, text_of(value));
    case Type::secret:
      return secret_of(field, value);
    case Type::limit:
      return count_of(value, std::numeric_limits<std::int32_t>::max());
    case Type::moment:
      return moment_of(value, zone);
    case Type::enabled:
    case Type::forbids:
      return std::int64_t{flag_of(value) == (field.type == Type::enabled) ? 1 : 0};
    case Type::api_type:
      return count_of(value, 3);
    case Type::flag:
      return std::string(flag_of(value) ? "true" : "false");
    case Type::duration:
      return std::to_string(config::parse_duration(text_of(value)));
    case Type::origins:
    case Type::schemes: {
      const std::string list = list_of(field, value);
      return list.empty() ? sql::Value() : list;
    }
    default:
      return fitting(field, text_of(value));
  }
}

Edit check(Kind kind, const Field& field, const Datum& value, const TimeZone& zone,
           std::span<const DeclaredScheme> declared = {}) {
  try {
    Edit edit{&field, stored(field, value, zone)};
    if (const auto* text = std::get_if<std::string>(&edit.value);
        text != nullptr && field.column.empty()) {
      App app;
      Route route{.path = "/"};
      refuse_if(kind == Kind::app ? sql::apply_setting(app, field.name, *text)
                                  : sql::apply_setting(route, field.name, *text, declared));
    }
    return edit;
  } catch (const Problem& problem) {
    throw Error(Error::Cause::invalid, concat(field.name, ": ", problem.what()));
  }
}

}  // namespace

const Layout& layout_of(Kind kind) {
  return kLayouts.at(static_cast<std::size_t>(kind));
}

std::vector<Edit> check_changes(Kind kind, const Record& changes, const TimeZone& zone,
                                std::span<const DeclaredScheme> declared) {
  const std::span<const Field> fields = layout_of(kind).fields.subspan(layout_of(kind).key_size);
  std::vector<Edit> edits;
  for (const auto& [name, value] : changes.members) {
    const auto field = std::ranges::find(fields, name, &Field::name);
    if (field == fields.end()) {
      std::string names;
      for (const Field& each : fields) {
        append(names, names.empty() ? "" : ", ", each.name);
      }
      throw Error(Error::Cause::invalid,
                  concat(excerpt(name), " is not among what can be set: ", names));
    }
    edits.push_back(check(kind, *field, value, zone, declared));
  }
  return edits;
}

std::vector<Edit> check_new(Kind kind, const Key& key, Record values, const TimeZone& zone,
                            std::span<const DeclaredScheme> declared) {
  const Layout& layout = layout_of(kind);
  std::vector<Edit> edits;
  edits.reserve(layout.fields.size());
  for (std::size_t index = 0; index < layout.key_size; ++index) {
    edits.push_back(check(kind, layout.fields[index], key.at(index), zone));
  }
  for (const Field& field : layout.fields.subspan(layout.key_size)) {
    if (!field.column.empty() && values.find(field.name) == nullptr) {
      values.set(field.name, {});
    }
  }
  for (Edit& edit : check_changes(kind, values, zone, declared)) {
    edits.push_back(std::move(edit));
  }
  return edits;
}

Datum shown(const Field& field, const sql::Cell& cell) {
  const std::optional<std::int64_t> number = sql::to_integer(cell);
  switch (field.type) {
    case Type::secret:
      return cell && !cell->empty();
    case Type::enabled:
    case Type::forbids:
      return (number == 1) == (field.type == Type::enabled);
    case Type::api_type:
      return number.value_or(kSigned);
    case Type::origins:
    case Type::schemes:
      return words_of(field.name, cell.value_or(""));
    default:
      break;
  }
  if (!cell || cell->empty()) {
    return {};
  }
  if (field.type == Type::flag && (cell == "true" || cell == "false")) {
    return cell == "true";
  }
  return number && (field.type == Type::limit || field.type == Type::duration) ? Datum(*number)
                                                                               : Datum(*cell);
}

Words words_of(std::string_view name, const Datum& value) {
  Words given;
  if (const auto* list = std::get_if<Words>(&value)) {
    given = *list;
  } else if (const auto* text = std::get_if<std::string>(&value)) {
    given = {*text};
  } else if (!std::holds_alternative<std::monostate>(value)) {
    throw Error(Error::Cause::invalid, concat(name, ": must be a list of texts"));
  }
  Words words;
  for (std::string_view rest : given) {
    while (!rest.empty()) {
      if (const std::string_view word = trim(take_until(rest, ',')); !word.empty()) {
        words.emplace_back(word);
      }
    }
  }
  return words;
}

}  // namespace saltgate::store::catalog
