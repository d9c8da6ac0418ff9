#pragma once

#include <span>
#include <string>
#include <string_view>

#include "saltgate/policy.hpp"

// The rows of saltgate_app_settings and saltgate_route_settings. Each function returns cause and
// cure for an unknown name or a bad value, or an empty string. Lists are parted by commas.
namespace saltgate::store::sql {

/// front-end (true, false), origins (as browsers send them), login-check, channel-id, algorithm,
/// public-key.
std::string apply_setting(App& app, std::string_view name, std::string_view value);

/// scheme (a list; never none, since api_type alone opens a route, and a route with this setting
/// is signed whatever its api_type), level, ttl (milliseconds, or with a unit), with-params,
/// single-use, strict, sign-response, hide-credentials.
std::string apply_setting(Route& route, std::string_view name, std::string_view value,
                          std::span<const DeclaredScheme> declared = {});

}  // namespace saltgate::store::sql
