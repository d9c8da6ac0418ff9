#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "config/address.hpp"
#include "config/warnings/warnings.hpp"
#include "core/routing/route_rule.hpp"
#include "core/schemes/scheme.hpp"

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
  return rule.route.sign_response && std::ranges::any_of(rule.schemes, [](const Scheme* scheme) {
           return scheme->traits().signs_responses;
         });
}

bool may_sign_body(const RouteRule& rule) {
  return rule.with_params || std::ranges::any_of(rule.schemes, [](const Scheme* scheme) {
           return scheme->traits().name != "header";
         });
}

}  // namespace

std::vector<Warning> forward_auth_warnings(const Settings& settings) {
  if (!settings.forward_auth) {
    return {};
  }
  const ForwardAuth& proxy = *settings.forward_auth;
  Warning exposed{"forward_auth_exposed",
                  "Whoever reaches this listener can use up open routes' limits and write false "
                  "lines in the log. Let only the proxy reach it."};
  if (!is_loopback(proxy.listen)) {
    exposed.subjects.emplace_back("forward-auth.listen");
  }
  Warning cors{"forward_auth_cors",
               "Forward auth answers no CORS preflight and adds no CORS header. Have the proxy do "
               "both."};
  for (const App& app : settings.apps) {
    if (app.enabled && !app.origins.empty()) {
      cors.subjects.push_back("app " + app.code);
    }
  }
  return {
      std::move(exposed),
      std::move(cors),
      {"forward_auth_body",
       "The proxy passes on no body, so a request whose body is signed is refused. Send such "
       "routes through the main listener.",
       signed_routes(
           settings,
           [&](const RouteRule& rule) { return !proxy.passes_body && may_sign_body(rule); })},
      {"forward_auth_response",
       "Forward auth never sees the response, so cannot sign it. Send the route through the main "
       "listener, or set `sign-response: false`.",
       signed_routes(settings, signs_responses)},
      {"forward_auth_credentials",
       "Forward auth cannot honour `hide-credentials`. Have the proxy remove the signature, or "
       "send the route through the main listener.",
       signed_routes(settings, [](const RouteRule& rule) { return rule.route.hide_credentials; })},
  };
}

}  // namespace saltgate::config
