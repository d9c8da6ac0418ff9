#include <algorithm>
#include <string>
#include <vector>

#include "config/address.hpp"
#include "config/warnings/warning_list.hpp"
#include "core/routing/route_rule.hpp"
#include "core/schemes/scheme.hpp"
#include "model/fields.hpp"

namespace saltgate::config {
namespace {

template <typename Test>
std::vector<std::string> signed_routes(const Settings& settings, const Test& test) {
  std::vector<std::string> subjects;
  for (const Route& route : settings.routes) {
    if (const RouteRule rule(route, settings.policy);
        route.enabled && !rule.is_open() && test(rule)) {
      subjects.push_back("route " + rule.name);
    }
  }
  return subjects;
}

bool signs_responses(const RouteRule& rule) {
  return std::ranges::any_of(rule.schemes,
                             [&](const Scheme* scheme) { return rule.signs_replies(*scheme); });
}

bool may_sign_body(const RouteRule& rule) {
  return rule.with_params || std::ranges::any_of(rule.schemes, [](const Scheme* scheme) {
           return scheme->traits().name != "header";
         });
}

/// Adds the warning of each setting that forward auth cannot enforce.
void add_unenforced(std::vector<Warning>& warnings, model::Kind kind, const auto& subjects_of) {
  for (const model::Field& field : layout_of(kind).fields) {
    if (const auto& [name, message] = field.forward_auth_warning; !name.empty()) {
      warnings.push_back({name, message, subjects_of(field)});
    }
  }
}

}  // namespace

void add_forward_auth_warnings(std::vector<Warning>& warnings, const Settings& settings) {
  if (!settings.forward_auth) {
    return;
  }
  const ForwardAuth& proxy = *settings.forward_auth;
  if (!is_loopback(proxy.listen)) {
    warnings.push_back(
        {"forward_auth_exposed",
         "Whoever reaches this listener can use up open routes' limits and write false "
         "lines in the log. Let only the proxy reach it.",
         {"forward-auth.listen"}});
  }
  add_unenforced(warnings, model::Kind::app, [&](const model::Field& field) {
    std::vector<std::string> subjects;
    for (const App& app : settings.apps) {
      if (app.enabled && field.is_set(app)) {
        subjects.push_back("app " + app.code);
      }
    }
    return subjects;
  });
  warnings.push_back(
      {"forward_auth_body",
       "The proxy passes on no body, so a request whose body is signed is refused. Send such "
       "routes through the main listener.",
       signed_routes(settings, [&](const RouteRule& rule) {
         return !proxy.passes_body && may_sign_body(rule);
       })});
  warnings.push_back(
      {"forward_auth_response",
       "Forward auth never sees the response, so cannot sign it. Send the route through the main "
       "listener, or set `sign-response: false`.",
       signed_routes(settings, signs_responses)});
  add_unenforced(warnings, model::Kind::route, [&](const model::Field& field) {
    return signed_routes(settings, [&](const RouteRule& rule) { return field.is_set(rule.route); });
  });
}

}  // namespace saltgate::config
