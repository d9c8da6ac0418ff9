#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "config/warnings/rule.hpp"
#include "config/warnings/warnings.hpp"
#include "core/issue/rights.hpp"
#include "text/strings.hpp"

namespace saltgate::config {
namespace {

constexpr std::size_t kShortestGoodSecret = 16;

/// Whether some path may match both patterns. In doubt, it may.
bool may_overlap(std::string_view first, std::string_view second) {
  while (!first.empty() || !second.empty()) {
    const std::string_view left = take_until(first, '/');
    const std::string_view right = take_until(second, '/');
    if (left == "**" || right == "**") {
      return true;
    }
    const bool varies = concat(left, right).find_first_of("*?{") != std::string::npos;
    if (left != right && (!varies || left.empty() || right.empty())) {
      return false;
    }
  }
  return true;
}

/// Which grants lead to a route of one scheme. A database may have a million, few of them distinct.
class Reach {
 public:
  Reach(const Settings& settings, std::string_view scheme) {
    for (const Route& route : settings.routes) {
      if (uses(route, scheme)) {
        paths_.insert(route.path);
      }
    }
  }

  bool operator()(std::string_view grant) const {
    const auto [known, is_new] = known_.emplace(grant, true);
    if (is_new && !paths_.contains(grant)) {
      known->second = std::ranges::any_of(
          paths_, [&](std::string_view path) { return may_overlap(grant, path); });
    }
    return known->second;
  }

 private:
  std::set<std::string_view> paths_;
  mutable std::map<std::string_view, bool> known_;
};

struct AppFacts {
  const App& app;
  const Settings& settings;
  Millis now;
  const Reach& appid;
  const Reach& accesskey;

  [[nodiscard]] bool has_secret() const {
    return app.public_key.empty() || settings.secrets_from_redis ||
           std::ranges::any_of(app.keys, [](const Key& key) { return !key.secret.empty(); });
  }

  template <typename Test>
  [[nodiscard]] bool is_granted(const Test& test) const {
    return std::ranges::any_of(
        app.grants, [&](const Grant& grant) { return !grant.forbids && test(grant.path); });
  }
};

constexpr auto kAppRules = std::to_array<Rule<AppFacts>>({
    {"short_secret",
     "A secret under 16 bytes can be guessed offline from one captured request. Use `openssl rand "
     "-hex 32`.",
     [](const AppFacts& it) {
       return std::ranges::any_of(it.app.keys, [](const Key& key) {
         return !key.secret.empty() && key.secret.reveal().size() < kShortestGoodSecret;
       });
     }},
    {"weak_algorithm",
     "MD5 and SHA-1 are broken hashes. Where clients allow it, use `accesskey` with `algorithm: "
     "hmac-sha256`.",
     [](const AppFacts& it) {
       return it.has_secret() && is_weak(it.app.algorithm) &&
              (it.is_granted(it.appid) || it.is_granted(it.accesskey));
     }},
    {"algorithm_mismatch",
     "The app may call `appid` routes, but `appid` clients know only md5 and sha1. Give it one of "
     "those, or other paths.",
     [](const AppFacts& it) { return !is_weak(it.app.algorithm) && it.is_granted(it.appid); }},
    {"front_end",
     "Anyone can get a signature for a front-end app, so issuing is no login. The upstream must "
     "still check who the user is.",
     [](const AppFacts& it) {
       return IssuingRights(it.app, it.settings.policy).is_front_end(it.now) &&
              it.app.login_check.empty();
     }},
    {"app_expired", "The app's `expire-time` has passed, so its calls are refused.",
     [](const AppFacts& it) { return it.app.expires && *it.app.expires < it.now; }},
    {"no_permit_paths", "The app has no `permit-paths`, so its calls are refused.",
     [](const AppFacts& it) { return !it.is_granted([](const std::string&) { return true; }); }},
});

}  // namespace

std::vector<Warning> app_warnings(const Settings& settings, Millis now) {
  std::vector<Warning> warnings;
  const Reach appid(settings, "appid");
  const Reach accesskey(settings, "accesskey");
  for (const Rule<AppFacts>& rule : kAppRules) {
    Warning warning{rule.name, rule.message};
    for (const App& app : settings.apps) {
      if (app.enabled && rule.applies({app, settings, now, appid, accesskey})) {
        warning.subjects.push_back("app " + app.code);
      }
    }
    warnings.push_back(std::move(warning));
  }
  return warnings;
}

}  // namespace saltgate::config
