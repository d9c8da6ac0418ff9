#include "config/warnings/warnings.hpp"

#include <algorithm>
#include <array>

#include "config/address.hpp"
#include "config/warnings/rule.hpp"
#include "core/routing/route_rule.hpp"
#include "text/strings.hpp"

namespace saltgate::config {
namespace {

struct RouteFacts : RouteRule {
  RouteFacts(const Route& subject, const Policy& policy)
      : RouteRule(subject, policy),
        header(uses(subject, "header")),
        appid(uses(subject, "appid")),
        accesskey(uses(subject, "accesskey")),
        rfc9421(uses(subject, "rfc9421")),
        signs_unencoded(appid || (header && with_params)),
        takes_body(subject.methods.empty() ||
                   std::ranges::any_of(subject.methods, [](const std::string& method) {
                     return method != "GET" && method != "HEAD";
                   })) {}

  bool header;
  bool appid;
  bool accesskey;
  bool rfc9421;
  bool signs_unencoded;
  bool takes_body;
};

constexpr auto kRouteRules = std::to_array<Rule<RouteFacts>>({
    {"open_wildcard",
     "`scheme: none` on a wildcard opens every path that the upstream has, or gains, under it.",
     [](const RouteFacts& it) { return uses(it.route, "none") && !it.is_template; }},
    {"migrating",
     "An app's secret also signs under the route's other schemes, which cover less than `rfc9421`. "
     "Remove them once their clients have moved.",
     [](const RouteFacts& it) { return it.rfc9421 && it.route.schemes.size() > 1; }},
    {"parameters_unsigned",
     "The query and the body are not signed, so they can be changed. Set `with-params: true`.",
     [](const RouteFacts& it) { return it.header && !it.with_params; }},
    {"body_uncovered",
     "`accesskey` signs no JSON body and no file, so they can be changed. `strict: true` refuses "
     "them.",
     [](const RouteFacts& it) { return it.accesskey && it.takes_body && !it.strict; }},
    {"nested_json_uncovered",
     "Nested JSON and files are not signed, so they can be changed. `strict: true` refuses them.",
     [](const RouteFacts& it) { return it.signs_unencoded && it.takes_body && !it.strict; }},
    {"replayable",
     "A captured request can be sent again until its `ttl` ends. Set `single-use: true`.",
     [](const RouteFacts& it) {
       return (it.header && !it.single_use) || (it.rfc9421 && it.route.single_use == false);
     }},
    {"path_unsigned",
     "`appid` and `accesskey` sign no path, so an intercepted request fits any path that its app "
     "may call. Keep `permit-paths` narrow.",
     [](const RouteFacts& it) { return it.appid || it.accesskey; }},
    {"path_may_be_left_out",
     "A with-params signature that leaves out the path is accepted, and fits other routes too. "
     "`strict: true` refuses it.",
     [](const RouteFacts& it) { return it.header && it.with_params && !it.strict; }},
    {"template_fits_any_id",
     "A signature over a template fits every id. The upstream must check that the id is the "
     "caller's.",
     [](const RouteFacts& it) {
       return it.header && contains(it.route.path, '{') && it.is_template;
     }},
    {"method_unsigned",
     "Only `rfc9421` signs the method, so here a signature for one fits the others. List only the "
     "`methods` that are needed.",
     [](const RouteFacts& it) { return it.header || it.appid || it.accesskey; }},
    {"fields_can_merge",
     "Values are signed unencoded, so `a=1&b=2` cannot be told from one value that holds `&b=2`. "
     "`strict: true` refuses such values.",
     [](const RouteFacts& it) { return it.signs_unencoded && !it.strict; }},
    {"query_or_body",
     "The signature does not say whether a parameter was in the query or the body. The upstream "
     "should read both alike.",
     [](const RouteFacts& it) { return (it.signs_unencoded || it.accesskey) && it.takes_body; }},
});

bool any_route(const Settings& settings, bool (*test)(const RouteFacts&)) {
  return std::ranges::any_of(settings.routes, [&](const Route& route) {
    return test(RouteFacts(route, settings.policy));
  });
}

void add(std::vector<Warning>& warnings, Warning warning) {
  if (!warning.subjects.empty()) {
    warnings.push_back(std::move(warning));
  }
}

std::vector<std::string> subject_if(bool applies, const char* key) {
  return applies ? std::vector<std::string>{key} : std::vector<std::string>{};
}

std::vector<std::string> weak_policy_algorithms(const Settings& settings) {
  const Policy& policy = settings.policy;
  std::vector<std::string> keys;
  if (is_weak(policy.algorithm)) {
    keys.emplace_back("sign.signature.algorithm");
  }
  if (is_weak(policy.params_algorithm)) {
    keys.emplace_back("sign.signature.params-algorithm");
  }
  if (is_weak(policy.salt_algorithm)) {
    keys.emplace_back("sign.dynamic-salt.algorithm");
  }
  return keys;
}

/// Whether few of its characters are news: the rest go on with a run or a sequence, or repeat what
/// came before. A random token of the least length has about 30 that are.
bool is_patterned(std::string_view token) {
  constexpr std::size_t kLeastNews = 20;
  std::size_t news = 2;
  for (std::size_t at = 2; at < token.size() && news < kLeastNews; ++at) {
    const bool in_step = token[at] - token[at - 1] == token[at - 1] - token[at - 2];
    const bool repeats = token.find(token.substr(at - 2, 3)) < at - 2;
    news += in_step || repeats ? 0 : 1;
  }
  return news < kLeastNews;
}

void add_global_warnings(std::vector<Warning>& warnings, const Settings& settings) {
  const bool is_signed =
      any_route(settings, [](const RouteFacts& it) { return it.route.enabled && !it.is_open(); });
  add(warnings, {"no_upstream", "There is no upstream, so `serve` will need --upstream.",
                 subject_if(lacks_upstream(settings), "upstream")});
  add(warnings, {"no_apps", "There are no apps, so every signed route refuses every call.",
                 subject_if(is_signed && settings.apps.empty(),
                            settings.database.empty() ? "sign.local-apps" : "api_users")});
  add(warnings, {"plain_http",
                 "A signature hides nothing, and a request can be taken on its way. HTTPS is still "
                 "needed: set `server.tls`, or put a TLS proxy in front.",
                 subject_if(!settings.tls && !is_loopback(settings.listen), "server.listen")});
  const std::optional<Admin>& admin = settings.admin;
  add(warnings, {"admin_exposed",
                 "The admin token and new secrets cross the network in the clear. Set `admin.tls`, "
                 "or listen on loopback.",
                 subject_if(admin && !admin->tls && !is_loopback(admin->listen), "admin.listen")});
  add(warnings, {"weak_admin_token",
                 "The admin token is made of repeats or sequences, so it can be guessed. Use "
                 "`openssl rand -hex 32`.",
                 subject_if(admin && is_patterned(admin->token.reveal()), "admin.token")});
  add(warnings, {"unverified_upstream",
                 "Anyone on the way can pose as an https upstream. Name its authority in "
                 "`upstream-tls.ca` instead.",
                 subject_if(!settings.upstream_tls.verify, "upstream-tls.verify")});
  add(warnings, {"weak_header_algorithm",
                 "MD5 and SHA-1 are broken hashes. Where clients allow it, use sha256 or sm3.",
                 weak_policy_algorithms(settings)});
  add(warnings, {"path_optional",
                 "A signature that leaves out the path is accepted, and fits every route that its "
                 "app may call.",
                 subject_if(settings.policy.path_optional, "sign.signature.path-optional")});
}

}  // namespace

std::vector<Warning> find_warnings(const Settings& settings, Millis now) {
  std::vector<Warning> warnings;
  add_global_warnings(warnings, settings);
  for (Warning& warning : forward_auth_warnings(settings)) {
    add(warnings, std::move(warning));
  }
  for (Warning& warning : scheme_warnings(settings)) {
    add(warnings, std::move(warning));
  }
  for (Warning& warning : app_warnings(settings, now)) {
    add(warnings, std::move(warning));
  }
  for (const Rule<RouteFacts>& rule : kRouteRules) {
    Warning warning{rule.name, rule.message};
    for (const Route& route : settings.routes) {
      if (const RouteFacts facts(route, settings.policy); rule.applies(facts)) {
        warning.subjects.push_back("route " + facts.name);
      }
    }
    add(warnings, std::move(warning));
  }
  return warnings;
}

bool lacks_upstream(const Settings& settings) {
  if (settings.forward_auth) {
    return false;
  }
  // A row of `api_info` can appear at any time, and has no upstream of its own.
  return settings.upstream.empty() && (!settings.database.empty() ||
                                       std::ranges::any_of(settings.routes, [](const Route& route) {
                                         return route.enabled && route.upstream.empty();
                                       }));
}

}  // namespace saltgate::config
