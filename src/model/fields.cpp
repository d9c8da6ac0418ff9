#include "model/fields.hpp"

#include <algorithm>
#include <utility>

#include "messages/fields.hpp"
#include "model/accessors.hpp"
#include "text/strings.hpp"

namespace saltgate::model {
namespace {

// A row starts with the name, the type, the member, the label and the help. Records list their
// members in this order.
// clang-format off

constexpr auto kAppFields = std::to_array<Field>({
    {.name = "app-code", .type = Type::identifier, .member = kMember<&App::code>,
     .label = msg::app_code_label, .help = msg::app_code_help, .traits = kGuard,
     .column = "app_code", .longest = 64, .list_column = 1},
    {.name = "app-name", .type = Type::label, .member = kMember<&App::name>,
     .label = msg::field_name_label, .help = msg::field_name_help, .traits = kGuard,
     .column = "app_name", .longest = 128, .flag = "--name", .list_column = 2},
    {.name = "secret-key", .type = Type::secrets, .member = kMember<&App::keys>,
     .label = msg::app_secret_key_label, .help = msg::app_secret_key_help, .group = Group::signing,
     .traits = kGuard, .column = "secret_key", .longest = 128, .flag = "--secret-stdin"},
    {.name = "enabled", .type = Type::boolean, .member = kMember<&App::enabled>,
     .label = msg::field_enabled_label, .help = msg::field_enabled_help, .traits = kGuard,
     .column = "status", .flag = "--enable", .opposite_flag = "--disable", .list_column = 3},
    {.name = "daily-limit", .type = Type::count, .member = kMember<&App::daily_limit>,
     .label = msg::app_daily_limit_label, .help = msg::app_daily_limit_help, .traits = kOursAlone,
     .column = "daily_limit", .list_column = 5},
    {.name = "expire-time", .type = Type::time, .member = kMember<&App::expires>,
     .label = msg::field_expires_label, .help = msg::app_expire_time_help, .traits = kGuard,
     .column = "expire_time", .list_column = 6},
    {.name = "algorithm", .type = Type::algorithm, .member = kMember<&App::algorithm>,
     .label = msg::app_algorithm_label, .help = msg::app_algorithm_help, .traits = kGuard},
    {.name = "channel-id", .type = Type::identifier, .member = kMember<&App::channel_id>,
     .label = msg::app_channel_id_label, .help = msg::app_channel_id_help, .group = Group::signing,
     .traits = kGuard, .longest = 255},
    {.name = "public-key", .type = Type::ed25519_key, .member = kMember<&App::public_key>,
     .label = msg::app_public_key_label, .help = msg::app_public_key_help, .group = Group::signing,
     .traits = kGuard | kReplacesSecret, .longest = 255},
    {.name = "front-end", .type = Type::boolean, .member = kMember<&App::front_end>,
     .label = msg::app_front_end_label, .help = msg::app_front_end_help, .group = Group::issuing,
     .traits = kGuard, .list_column = 4},
    {.name = "origins", .type = Type::origins, .member = kMember<&App::origins>,
     .label = msg::app_origins_label, .help = msg::app_origins_help, .group = Group::issuing,
     .flag = "--origin",
     .forward_auth_warning = {"forward_auth_cors",
         "Forward auth answers no CORS preflight and adds no CORS header. Have the proxy do "
         "both."}},
    {.name = "login-check", .type = Type::url, .member = kMember<&App::login_check>,
     .label = msg::app_login_check_label, .help = msg::app_login_check_help,
     .group = Group::issuing, .longest = 2000},
    {.name = "permit-paths", .type = Type::permitted_paths, .member = kGrantPaths<false>,
     .label = msg::app_permit_paths_label, .help = msg::app_permit_paths_help,
     .traits = kGuard | kOursAlone, .flag = "--permit"},
    {.name = "forbidden-paths", .type = Type::forbidden_paths, .member = kGrantPaths<true>,
     .label = msg::app_forbidden_paths_label, .help = msg::app_forbidden_paths_help,
     .group = Group::access, .traits = kGuard | kOursAlone, .flag = "--forbid"},
});

constexpr auto kRouteFields = std::to_array<Field>({
    {.name = "path", .type = Type::pattern, .member = kMember<&Route::path>,
     .label = msg::field_path_label, .help = msg::route_path_help, .traits = kGuard,
     .column = "api_path", .longest = 255, .list_column = 1},
    {.name = "name", .type = Type::label,
     .label = msg::field_name_label, .help = msg::field_name_help, .column = "api_name",
     .longest = 100, .list_column = 2},
    {.name = "description", .type = Type::label,
     .label = msg::route_description_label, .help = msg::route_description_help,
     .column = "description"},
    {.name = "enabled", .type = Type::boolean, .member = kMember<&Route::enabled>,
     .label = msg::field_enabled_label, .help = msg::field_enabled_help, .traits = kGuard,
     .column = "status", .flag = "--enable", .opposite_flag = "--disable", .list_column = 3},
    {.name = "api-type", .type = Type::api_type,
     .label = msg::route_api_type_label, .help = msg::route_api_type_help, .group = Group::issuing,
     .column = "api_type", .list_column = 5},
    {.name = "rate-limit", .type = Type::count, .member = kMember<&Route::rate_limit>,
     .label = msg::route_rate_limit_label, .help = msg::route_rate_limit_help,
     .column = "rate_limit", .list_column = 7},
    {.name = "fixed-salt", .type = Type::secret, .member = kMember<&Route::fixed_salt>,
     .label = msg::route_fixed_salt_label, .help = msg::route_fixed_salt_help,
     .group = Group::issuing, .traits = kOursAlone, .column = "fixed_salt", .longest = 64},
    {.name = "scheme", .type = Type::schemes, .member = kMember<&Route::schemes>,
     .label = msg::route_scheme_label, .help = msg::route_scheme_help,
     .traits = kGuard | kListedInForce, .longest = 255, .list_column = 4},
    {.name = "level", .type = Type::level, .member = kMember<&Route::level>,
     .label = msg::route_level_label, .help = msg::route_level_help, .group = Group::issuing,
     .traits = kGuard, .list_column = 6},
    {.name = "ttl", .type = Type::duration, .member = kMember<&Route::ttl>,
     .label = msg::route_ttl_label, .help = msg::route_ttl_help, .group = Group::signing,
     .traits = kGuard},
    {.name = "with-params", .type = Type::boolean, .member = kMember<&Route::with_params>,
     .label = msg::route_with_params_label, .help = msg::route_with_params_help,
     .group = Group::signing, .traits = kGuard | kOursAlone | kListedInForce},
    {.name = "single-use", .type = Type::boolean, .member = kMember<&Route::single_use>,
     .label = msg::route_single_use_label, .help = msg::route_single_use_help,
     .group = Group::signing, .traits = kGuard | kOursAlone},
    {.name = "strict", .type = Type::boolean, .member = kMember<&Route::strict>,
     .label = msg::route_strict_label, .help = msg::route_strict_help, .group = Group::signing,
     .traits = kGuard},
    {.name = "sign-response", .type = Type::boolean, .member = kMember<&Route::sign_response>,
     .label = msg::route_sign_response_label, .help = msg::route_sign_response_help,
     .group = Group::forwarding, .traits = kGuard | kListedInForce},
    {.name = "hide-credentials", .type = Type::boolean, .member = kMember<&Route::hide_credentials>,
     .label = msg::route_hide_credentials_label, .help = msg::route_hide_credentials_help,
     .group = Group::forwarding, .forward_auth_warning = {"forward_auth_credentials",
         "Forward auth cannot honour `hide-credentials`. Have the proxy remove the signature, or"
         " send the route through the main listener."}},
    {.name = "methods", .type = Type::methods, .member = kMember<&Route::methods>,
     .label = msg::route_methods_label, .help = msg::route_methods_help, .group = Group::forwarding,
     .traits = kGuard | kFileOnly},
    {.name = "upstream", .type = Type::upstreams, .member = kMember<&Route::upstream>,
     .label = msg::route_upstream_label, .help = msg::route_upstream_help,
     .group = Group::forwarding, .traits = kFileOnly},
});

constexpr auto kGrantFields = std::to_array<Field>({
    {.name = "app-code", .type = Type::identifier,
     .label = msg::app_code_label, .help = msg::grant_app_code_help, .column = "app_code",
     .longest = 50, .list_column = 1},
    {.name = "path", .type = Type::pattern, .member = kMember<&Grant::path>,
     .label = msg::field_path_label, .help = msg::grant_path_help, .traits = kGuard,
     .column = "api_path", .longest = 255, .list_column = 2},
    {.name = "forbids", .type = Type::boolean, .member = kMember<&Grant::forbids>,
     .label = msg::grant_forbids_label, .help = msg::grant_forbids_help, .traits = kGuard,
     .column = "status", .flag = "--forbid", .opposite_flag = "--permit", .list_column = 3},
    {.name = "expire-time", .type = Type::time, .member = kMember<&Grant::expires>,
     .label = msg::field_expires_label, .help = msg::grant_expire_time_help, .traits = kGuard,
     .column = "expire_time", .list_column = 4},
});

// clang-format on

template <typename Owner>
constexpr bool members_fit_types(std::span<const Field> fields) {
  return std::ranges::all_of(fields, [](const Field& field) {
    return field.member.index() == 0 ||
           std::get<Accessor<Owner>>(field.member).shape == field.shape();
  });
}
static_assert(members_fit_types<App>(kAppFields) && members_fit_types<Route>(kRouteFields) &&
                  members_fit_types<Grant>(kGrantFields),
              "a row's member cannot hold a value of the row's type");

constexpr auto kLayouts = std::to_array<Layout>({
    {"app", "api_users", "saltgate_app_settings", kAppFields, 1},
    {"route", "api_info", "saltgate_route_settings", kRouteFields, 1},
    {"grant", "api_auth", "", kGrantFields, 2},
});

template <std::size_t Index>
bool same_setting(const App& left, const App& right) {
  constexpr const Field& kField = kAppFields[Index];
  if constexpr (kField.member.index() == 0 || kField.is_secret() || kField.is_grants()) {
    return true;
  } else {
    constexpr auto kSame = std::get<Accessor<App>>(kField.member).same;
    return kSame(left, right);
  }
}

template <typename Owner>
Datum default_of(const Accessor<Owner>& accessor) {
  return accessor.get(Owner());
}

Datum default_of(std::monostate /*no_member*/) {
  return {};
}

}  // namespace

Datum Field::default_value() const {
  return std::visit([](const auto& accessor) { return default_of(accessor); }, member);
}

std::string Field::option() const {
  // A secret must not stand on a command line.
  return has(kFileOnly)  ? ""
         : !flag.empty() ? std::string(flag)
                         : concat("--", name, is_secret() ? "-stdin" : "");
}

const Field* Layout::find(std::string_view field_name) const {
  const auto found = std::ranges::find(fields, field_name, &Field::name);
  return found == fields.end() ? nullptr : &*found;
}

std::string Layout::names_of(bool (Field::*test)() const) const {
  std::string names;
  for (const Field& field : settings()) {
    if ((field.*test)()) {
      append(names, names.empty() ? "" : ", ", field.name);
    }
  }
  return names;
}

const Layout& layout_of(Kind kind) {
  return kLayouts.at(static_cast<std::size_t>(kind));
}

bool needs_secret(const App& app) {
  return std::ranges::none_of(kAppFields, [&](const Field& field) {
    return field.has(kReplacesSecret) && field.is_set(app);
  });
}

// Unrolled, since a Guard asks for every request.
bool same_settings(const App& left, const App& right) {
  return [&]<std::size_t... Index>(std::index_sequence<Index...>) {
    return (same_setting<Index>(left, right) && ...);
  }(std::make_index_sequence<kAppFields.size()>());
}

}  // namespace saltgate::model
