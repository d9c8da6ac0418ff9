#include "store/sql/directory/settings.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "core/check.hpp"
#include "core/routing/route_check.hpp"
#include "crypto/ed25519.hpp"
#include "model/validation.hpp"
#include "store/sql/driver/database.hpp"
#include "text/strings.hpp"

namespace saltgate::store::sql {
namespace {

std::vector<std::string> split(std::string_view list) {
  std::vector<std::string> items;
  while (!list.empty()) {
    items.emplace_back(trim(take_until(list, ',')));
  }
  return items;
}

template <typename Flag>
std::string set_flag(Flag& flag, std::string_view value) {
  if (value != "true" && value != "false") {
    return "must be true or false";
  }
  flag = value == "true";
  return {};
}

bool is_origin(std::string_view text) {
  const bool secure = text.starts_with("https://");
  if (!secure && !text.starts_with("http://")) {
    return false;
  }
  text.remove_prefix(text.find("//") + 2);
  return !text.empty() && !text.ends_with(secure ? ":443" : ":80") &&
         std::ranges::all_of(text, [](char c) {
           return (is_alphanumeric(c) && c == ascii_lower(c)) || contains(".-_:[]", c);
         });
}

std::string set_origins(App& app, std::string_view value) {
  std::vector<std::string> origins = split(value);
  if (!std::ranges::all_of(origins, is_origin)) {
    return "must list origins such as https://shop.example.com, in lower case and with no path, "
           "wildcard or default port";
  }
  app.origins = std::move(origins);
  return {};
}

std::string set_login_check(App& app, std::string_view value) {
  std::string problem = login_check_problem(value);
  if (problem.empty()) {
    app.login_check = value;
  }
  return problem;
}

std::string set_channel(App& app, std::string_view value) {
  std::string problem = identifier_problem(value);
  if (problem.empty()) {
    app.channel_id = value;
  }
  return problem;
}

std::string set_public_key(App& app, std::string_view value) {
  std::string problem = ed25519::public_key_problem(value).english();
  if (problem.empty()) {
    app.public_key = value;
  }
  return problem;
}

std::string set_algorithm(App& app, std::string_view value) {
  for (const Algorithm each :
       {Algorithm::md5, Algorithm::sha1, Algorithm::sha256, Algorithm::hmac_sha256}) {
    if (parse_algorithm(value) == each) {
      app.algorithm = each;
      return {};
    }
  }
  return "must be md5, sha1, sha256 or hmac-sha256";
}

std::string set_schemes(Route& route, std::string_view value) {
  std::vector<std::string> names = split(value);
  if (std::ranges::find(names, "none") != names.end()) {
    return "cannot be none; to open the route, remove the setting and make its api_type 1";
  }
  route.schemes = std::move(names);
  return {};
}

std::string set_level(Route& route, std::string_view value) {
  constexpr auto kNames =
      std::to_array<std::string_view>({"backend", "basic", "standard", "high", "0", "1", "2", "3"});
  const auto* found = std::ranges::find(kNames, value);
  if (found == kNames.end()) {
    return "must be backend, basic, standard or high";
  }
  route.level = static_cast<Level>((found - kNames.begin()) % 4);
  return {};
}

std::string set_ttl(Route& route, std::string_view value) {
  constexpr auto kUnits = std::to_array<std::pair<std::string_view, Millis>>(
      {{"", 1}, {"ms", 1}, {"s", kSecond}, {"m", kMinute}, {"h", kHour}, {"d", kDay}});
  const std::string_view digits = value.substr(0, value.find_first_not_of("0123456789"));
  const std::int64_t count = to_integer(std::string(digits)).value_or(0);
  for (const auto& [unit, size] : kUnits) {
    if (value.substr(digits.size()) == unit && count > 0 && count <= 3650 * kDay / size) {
      route.ttl = count * size;
      return {};
    }
  }
  return "must be a duration from 1ms to 3650d, such as 30m";
}

template <typename Target>
struct Setting {
  std::string_view name;
  std::string (*apply)(Target&, std::string_view);
};

template <auto Member, typename Target>
std::string flag(Target& target, std::string_view value) {
  return set_flag(target.*Member, value);
}

constexpr auto kAppSettings = std::to_array<Setting<App>>({
    {"front-end", flag<&App::front_end>},
    {"origins", set_origins},
    {"login-check", set_login_check},
    {"channel-id", set_channel},
    {"algorithm", set_algorithm},
    {"public-key", set_public_key},
});

constexpr auto kRouteSettings = std::to_array<Setting<Route>>({
    {"scheme", set_schemes},
    {"level", set_level},
    {"ttl", set_ttl},
    {"with-params", flag<&Route::with_params>},
    {"single-use", flag<&Route::single_use>},
    {"strict", flag<&Route::strict>},
    {"sign-response", flag<&Route::sign_response>},
    {"hide-credentials", flag<&Route::hide_credentials>},
});

template <typename Settings, typename Target>
std::string apply_one_of(const Settings& settings, Target& target, std::string_view name,
                         std::string_view value) {
  std::string names;
  for (const auto& setting : settings) {
    if (setting.name == name) {
      const std::string problem = setting.apply(target, value);
      return problem.empty() ? problem : concat("the setting ", name, ' ', problem);
    }
    append(names, names.empty() ? "" : ", ", setting.name);
  }
  return concat("the setting ", excerpt(name), " is unknown; remove it, or use one of ", names);
}

}  // namespace

std::string apply_setting(App& app, std::string_view name, std::string_view value) {
  return apply_one_of(kAppSettings, app, name, value);
}

std::string apply_setting(Route& route, std::string_view name, std::string_view value,
                          std::span<const DeclaredScheme> declared) {
  if (name == "scheme") {
    const std::string problem = route_problem({.path = "/", .schemes = split(value)}, declared);
    if (!problem.empty()) {
      return "the setting scheme is wrong: " + problem;
    }
  }
  return apply_one_of(kRouteSettings, route, name, value);
}

}  // namespace saltgate::store::sql
