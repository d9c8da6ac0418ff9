#include "core/routing/directory.hpp"

#include <algorithm>
#include <utility>

#include "core/routing/route_check.hpp"
#include "core/schemes/registry.hpp"
#include "model/validation.hpp"

namespace saltgate {
namespace {

constexpr std::size_t kUsualSecretBytes = 64;
constexpr std::size_t kUsualGrants = 10;

void require_no(const std::string& problem) {
  require(problem.empty(), problem);
}

bool comes_first(const RouteRule& left, const RouteRule& right) {
  if (const int order = left.pattern.compare_specificity(right.pattern); order != 0) {
    return order < 0;
  }
  if (left.route.methods.empty() != right.route.methods.empty()) {
    return right.route.methods.empty();
  }
  return left.is_stricter_than(right) || (!right.is_stricter_than(left) && left.name < right.name);
}

const std::vector<PatternIndex::Id>& find_sorted(const PatternIndex& index,
                                                 const RequestPath& path) {
  thread_local std::vector<PatternIndex::Id> found;
  index.find(path.folded(), found);
  std::ranges::sort(found);
  return found;
}

}  // namespace

const Secret* Caller::signing_secret(Millis now) const {
  const auto key = std::ranges::find_if(app.keys, [&](const Key& k) { return is_usable(k, now); });
  return key == app.keys.end() ? nullptr : &key->secret;
}

Directory::Directory(Policy policy, std::vector<App> apps, std::vector<Route> routes)
    : policy_(std::move(policy)) {
  add_routes(std::move(routes));
  callers_.reserve(apps.size());
  issuing_rights_.reserve(apps.size());
  StringMap<PatternIndex::Id> pattern_ids;
  for (App& app : apps) {
    add_caller(std::move(app), pattern_ids);
  }
}

void Directory::add_routes(std::vector<Route> routes) {
  if (routes.empty()) {
    return;
  }
  const auto schemes = std::make_shared<const SchemeTable>(policy_.schemes);
  rules_.reserve(routes.size());
  for (Route& route : routes) {
    require_no(route_problem(route, policy_.schemes));
    const RouteRule& rule = rules_.emplace_back(std::move(route), policy_, schemes);
    if (rule.has_nonces()) {
      longest_nonce_ttl_ = std::max(longest_nonce_ttl_, rule.nonce_ttl);
    }
    if (rule.single_use) {
      longest_single_use_ttl_ = std::max(longest_single_use_ttl_, rule.ttl);
    }
  }
  std::ranges::sort(rules_, comes_first);
  for (PatternIndex::Id id = 0; id < rules_.size(); ++id) {
    route_index_.add(rules_[id].pattern, id);
  }
  find_endpoint_routes();
}

void Directory::find_endpoint_routes() {
  RequestPath path;
  for (const auto& [endpoint, spelling] : endpoint_paths(policy_)) {
    if (path.read(spelling)) {
      continue;
    }
    const std::vector<PatternIndex::Id>& candidates = find_sorted(route_index_, path);
    // A wider pattern is the API's own, whose limit unauthenticated clients must not spend.
    const auto own = std::ranges::find_if(candidates, [&](PatternIndex::Id id) {
      const std::string& pattern = rules_[id].route.path;
      return rules_[id].allows("POST") && (pattern.find_first_of("*?{") == std::string::npos ||
                                           starts_with_ignoring_case(pattern, "/api/sign/"));
    });
    std::vector<const RouteRule*>& routes = endpoint_routes_[static_cast<std::size_t>(endpoint)];
    if (own != candidates.end() && std::ranges::count(routes, &rules_[*own]) == 0) {
      routes.push_back(&rules_[*own]);
    }
  }
}

void Directory::add_caller(App app, StringMap<PatternIndex::Id>& pattern_ids) {
  const std::vector<Grant> grants = std::exchange(app.grants, {});
  require_no(app_problem(app));
  if (app.channel_id.empty()) {
    app.channel_id = app.code;
  }
  if (find_caller(app.code) != nullptr) {
    require_no(concat("two apps have the code ", excerpt(app.code), "; rename one"));
  }
  Caller& caller = callers_.emplace_back(Caller{std::move(app)});
  for (const std::string& origin : caller.app.origins) {
    origins_[origin] = true;
  }
  caller.issued_until =
      issuing_rights_.emplace_back(caller.app.front_end, grants, policy_).last_moment();

  caller.permissions.reserve(grants.size());
  for (const Grant& grant : grants) {
    const auto [entry, is_new] =
        pattern_ids.try_emplace(grant.path, static_cast<PatternIndex::Id>(grant_patterns_.size()));
    if (is_new) {
      require_no(pattern_problem(grant.path));
      grant_index_.add(grant_patterns_.emplace_back(grant.path), entry->second);
      grant_paths_.push_back(grant.path);
    }
    caller.permissions.push_back({entry->second, grant.forbids, grant.expires.value_or(kNever)});
  }
  std::ranges::sort(caller.permissions, {}, &Caller::Permission::pattern);

  const std::vector<Key>& keys = caller.app.keys;
  callers_by_code_.add(
      StringHash{}(caller.app.code),
      {&caller, keys.data(), keys.empty() ? nullptr : keys[0].secret.reveal().data(),
       caller.permissions.data()});
}

std::vector<Grant> Directory::grants_of(const Caller& caller) const {
  std::vector<Grant> grants;
  grants.reserve(caller.permissions.size());
  for (const auto& [pattern, forbids, expires] : caller.permissions) {
    grants.push_back({grant_paths_[pattern], forbids,
                      expires == kNever ? std::nullopt : std::optional(expires)});
  }
  return grants;
}

const Caller* Directory::find_caller(std::string_view code) const {
  const CallerPlaces* found =
      callers_by_code_.find(StringHash{}(code), [&](const CallerPlaces& at) {
        prefetch(at.caller, sizeof(Caller));
        prefetch(at.key, sizeof(Key));
        prefetch(at.secret, kUsualSecretBytes);
        prefetch(at.permissions, kUsualGrants * sizeof(Caller::Permission));
        return at.caller->app.code == code;
      });
  return found == nullptr ? nullptr : found->caller;
}

bool Directory::permits(const Caller& caller, const RequestPath& path, Millis now) const {
  bool permitted = false;
  for (const PatternIndex::Id id : find_sorted(grant_index_, path)) {
    for (const Caller::Permission& permission :
         std::ranges::equal_range(caller.permissions, id, {}, &Caller::Permission::pattern)) {
      if (now > permission.expires) {
        continue;
      }
      if (permission.forbids) {
        return false;
      }
      permitted = permitted || grant_patterns_[id].matches_case_of(path.decoded(), path.folded());
    }
  }
  return permitted;
}

const RouteRule* Directory::choose(const std::vector<PatternIndex::Id>& candidates,
                                   std::string_view method, const RequestPath& path) const {
  for (const PatternIndex::Id id : candidates) {
    const RouteRule& rule = rules_[id];
    prefetch(&rule, sizeof rule);
    if (rule.allows(method)) {
      prefetch(static_cast<const void*>(rule.schemes.data()));
      prefetch(rule.route.path.data(), rule.route.path.size());
      return rule.route.enabled && rule.pattern.matches_case_of(path.decoded(), path.folded())
                 ? &rule
                 : nullptr;
    }
  }
  return nullptr;
}

RouteMatch Directory::find_route(std::string_view method, const RequestPath& path) const {
  const std::vector<PatternIndex::Id>& candidates = find_sorted(route_index_, path);
  return {choose(candidates, method, path),
          !candidates.empty() && !rules_[candidates.front()].route.methods.empty()};
}

std::vector<const RouteRule*> Directory::routes_signed_as(const RequestPath& path) const {
  const std::vector<PatternIndex::Id>& candidates = find_sorted(route_index_, path);
  // No route names the empty method, so it stands for all those that none names.
  std::vector<const RouteRule*> found = {choose(candidates, "", path)};
  for (const PatternIndex::Id id : candidates) {
    const Route& route = rules_[id].route;
    for (const std::string& method : route.methods) {
      found.push_back(choose(candidates, method, path));
    }
    // A template is good on its own route even where, read as a path, it would meet another.
    if (route.enabled && route.path == path.as_sent() && contains(route.path, '{')) {
      found.push_back(&rules_[id]);
    }
  }
  std::erase(found, nullptr);
  return found;
}

}  // namespace saltgate
