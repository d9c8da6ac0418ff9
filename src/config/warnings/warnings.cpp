#include "config/warnings/warnings.hpp"

#include <algorithm>
#include <iterator>
#include <map>

#include "config/address.hpp"
#include "config/warnings/warning_list.hpp"
#include "core/routing/route_rule.hpp"
#include "core/schemes/declared/declaration.hpp"
#include "core/schemes/scheme.hpp"
#include "text/strings.hpp"

namespace saltgate::config {
namespace {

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

/// Whether few of its characters are unpredictable: the rest go on with a run or a sequence, or
/// repeat what came before. A random token of the least length has about 30 that are.
bool is_patterned(std::string_view token) {
  constexpr std::size_t kLeastUnpredictable = 20;
  std::size_t unpredictable = 2;
  for (std::size_t at = 2; at < token.size() && unpredictable < kLeastUnpredictable; ++at) {
    const bool in_step = token[at] - token[at - 1] == token[at - 1] - token[at - 2];
    const bool repeats = token.find(token.substr(at - 2, 3)) < at - 2;
    unpredictable += in_step || repeats ? 0 : 1;
  }
  return unpredictable < kLeastUnpredictable;
}

std::vector<Warning> global_warnings(const Settings& settings) {
  const bool is_signed = std::ranges::any_of(settings.routes, [&](const Route& route) {
    return route.enabled && !RouteRule(route, settings.policy).is_open();
  });
  const std::optional<Admin>& admin = settings.admin;
  return {
      {"no_upstream", "There is no upstream, so `serve` will need --upstream.",
       subject_if(lacks_upstream(settings), "upstream")},
      {"no_apps", "There are no apps, so every signed route refuses every call.",
       subject_if(is_signed && settings.apps.empty(),
                  settings.database.empty() ? "sign.local-apps" : "api_users")},
      {"plain_http",
       "A signature hides nothing, and a request can be taken on its way. HTTPS is still "
       "needed: set `server.tls`, or put a TLS proxy in front.",
       subject_if(!settings.tls && !is_loopback(settings.listen), "server.listen")},
      {"admin_exposed",
       "The admin token and new secrets cross the network in the clear. Set `admin.tls`, "
       "or listen on loopback.",
       subject_if(admin && !admin->tls && !is_loopback(admin->listen), "admin.listen")},
      {"weak_admin_token",
       "The admin token is made of repeats or sequences, so it can be guessed. Use "
       "`openssl rand -hex 32`.",
       subject_if(admin && is_patterned(admin->token.reveal()), "admin.token")},
      {"unverified_upstream",
       "Anyone on the way can pose as an https upstream. Name its authority in "
       "`upstream-tls.ca` instead.",
       subject_if(!settings.upstream_tls.verify, "upstream-tls.verify")},
      {"weak_header_algorithm",
       "MD5 and SHA-1 are broken hashes. Where clients allow it, use sha256 or sm3.",
       weak_policy_algorithms(settings)},
      {"path_optional",
       "A signature that leaves out the path is accepted, and fits every route that its "
       "app may call.",
       subject_if(settings.policy.path_optional, "sign.signature.path-optional")},
  };
}

std::vector<std::string> apps_sharing_a_secret(const Settings& settings) {
  std::map<std::string_view, const App*> owners;
  std::vector<std::string> subjects;
  for (const App& app : settings.apps) {
    for (const Key& key : app.keys) {
      const App* first = owners.emplace(key.secret.reveal(), &app).first->second;
      if (first != &app && !key.secret.empty()) {
        subjects.push_back(concat("apps ", first->code, " and ", app.code));
        break;
      }
    }
  }
  return subjects;
}

void add_declaration_warnings(std::vector<Warning>& warnings, const Settings& settings) {
  if (settings.policy.schemes.empty()) {
    return;
  }
  WeaknessList list;
  for (const DeclaredScheme& scheme : settings.policy.schemes) {
    list.add(weaknesses_of(scheme, settings.routes, settings.apps), "scheme " + scheme.name);
  }
  list.append_to(warnings);
  warnings.push_back({"shared_secret",
                      "Under a declared scheme, one app's request may be replayed as that of "
                      "another with the same secret. Give each app its own.",
                      apps_sharing_a_secret(settings)});
}

void add_route_warnings(std::vector<Warning>& warnings, const Settings& settings) {
  WeaknessList list;
  for (const Route& route : settings.routes) {
    const RouteRule rule(route, settings.policy);
    Weaknesses all = {{uses(route, "none") && !rule.is_template, 10, "open_wildcard",
                       "`scheme: none` on a wildcard opens every path that the upstream has, or "
                       "gains, under it."}};
    for (const Scheme* scheme : rule.schemes) {
      std::ranges::copy(scheme->weaknesses(rule), std::back_inserter(all));
    }
    if (route.enabled) {
      list.add(all, "route " + rule.name);
    }
  }
  list.append_to(warnings);
}

}  // namespace

std::vector<Warning> find_warnings(const Settings& settings, Millis now) {
  std::vector<Warning> warnings = global_warnings(settings);
  add_forward_auth_warnings(warnings, settings);
  add_declaration_warnings(warnings, settings);
  add_app_warnings(warnings, settings, now);
  add_route_warnings(warnings, settings);
  std::erase_if(warnings, [](const Warning& warning) { return warning.subjects.empty(); });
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
