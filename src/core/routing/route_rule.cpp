#include "core/routing/route_rule.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "core/schemes/registry.hpp"

namespace saltgate {
namespace {

constexpr Millis kHighLevelTtl = 5 * kMinute;

std::string_view head_as_get(std::string_view method) {
  return equals_ignoring_case(method, "HEAD") ? "GET" : method;
}

}  // namespace

RouteRule::RouteRule(Route declared, const Policy& policy, std::shared_ptr<const SchemeTable> table)
    : route(std::move(declared)),
      pattern(route.path),
      level(route.level.value_or(policy.store_salts ? Level::standard : Level::basic)),
      with_params(route.with_params.value_or(level == Level::high || policy.default_with_params)),
      single_use(route.single_use.value_or(level == Level::high)),
      strict(route.strict.value_or(level == Level::high)),
      ttl(route.ttl.value_or(level == Level::high ? kHighLevelTtl : policy.ttl)),
      nonce_ttl(route.ttl.value_or(kNonceWindow)),
      stores_salts(level == Level::high || policy.store_salts),
      is_template(route.path.find_first_of("*?") == std::string::npos) {
  scheme_table = table ? std::move(table) : std::make_shared<const SchemeTable>(policy.schemes);
  for (const std::string& scheme : route.schemes) {
    if (scheme != kNoScheme) {
      schemes.push_back(scheme_table->find(scheme));
    }
  }
  for (const std::string& method : route.methods) {
    append(name, method, &method == &route.methods.back() ? ' ' : ',');
  }
  name += route.path;
}

bool RouteRule::has_scheme(const Scheme& scheme) const {
  return std::ranges::find(schemes, &scheme) != schemes.end();
}

bool RouteRule::signs_replies(const Scheme& scheme) const {
  return scheme.traits().signs_responses && route.sign_response;
}

bool RouteRule::has_nonces() const {
  return std::ranges::any_of(schemes, [](const Scheme* each) { return each->traits().has_nonce; });
}

bool RouteRule::allows(std::string_view method) const {
  // Some upstreams read "post" as POST, so it must meet the same route.
  return route.methods.empty() || std::ranges::any_of(route.methods, [&](const std::string& own) {
           return equals_ignoring_case(head_as_get(own), head_as_get(method));
         });
}

bool RouteRule::is_stricter_than(const RouteRule& other) const {
  const auto strictness = [](const RouteRule& rule) {
    // Nothing is issued for a `backend` route, which puts it above `high`.
    return std::tuple(!rule.route.enabled, !rule.is_open(), rule.level == Level::backend,
                      rule.level, rule.single_use, rule.strict, rule.with_params, -rule.ttl);
  };
  return strictness(*this) > strictness(other);
}

}  // namespace saltgate
