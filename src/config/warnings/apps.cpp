#include <algorithm>
#include <map>
#include <set>

#include "config/warnings/warning_list.hpp"
#include "core/issue/rights.hpp"
#include "model/fields.hpp"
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

/// Tells which apps may call a route of one scheme. It remembers each pattern, since a database may
/// have a million grants, few of them distinct.
class SchemeCallers {
 public:
  SchemeCallers(const Settings& settings, std::string_view scheme) {
    for (const Route& route : settings.routes) {
      if (uses(route, scheme)) {
        paths_.insert(route.path);
      }
    }
  }

  bool includes(const App& app) {
    return std::ranges::any_of(
        app.grants, [this](const Grant& grant) { return !grant.forbids && reaches(grant.path); });
  }

 private:
  bool reaches(std::string_view grant) {
    const auto [known, is_new] = known_.emplace(grant, true);
    if (is_new && !paths_.contains(grant)) {
      known->second = std::ranges::any_of(
          paths_, [&](std::string_view path) { return may_overlap(grant, path); });
    }
    return known->second;
  }

  std::set<std::string_view> paths_;
  std::map<std::string_view, bool> known_;
};

Weaknesses app_weaknesses(const App& app, const Settings& settings, Millis now, bool calls_appid,
                          bool calls_accesskey) {
  const auto has_secret_under = [&](std::size_t bytes) {
    return std::ranges::any_of(app.keys, [&](const Key& key) {
      return !key.secret.empty() && key.secret.reveal().size() < bytes;
    });
  };
  const bool has_secret = settings.secrets_from_redis || has_secret_under(std::string::npos) ||
                          model::needs_secret(app);
  return {
      {has_secret_under(kShortestGoodSecret), 1, "short_secret",
       "A secret under 16 bytes can be guessed offline from one captured request. Use "
       "`openssl rand -hex 32`."},
      {has_secret && is_weak(app.algorithm) && (calls_appid || calls_accesskey), 2,
       "weak_algorithm",
       "MD5 and SHA-1 are broken hashes. Where clients allow it, use `accesskey` with `algorithm: "
       "hmac-sha256`."},
      {!is_weak(app.algorithm) && calls_appid, 3, "algorithm_mismatch",
       "The app may call `appid` routes, but `appid` clients know only md5 and sha1. Give it one "
       "of those, or other paths."},
      {IssuingRights(app, settings.policy).is_front_end(now) && app.login_check.empty(), 4,
       "front_end",
       "Anyone can get a signature for a front-end app, so issuing is no login. The upstream must "
       "still check who the user is."},
      {app.expires.value_or(now) < now, 5, "app_expired",
       "The app's `expire-time` has passed, so its calls are refused."},
      {std::ranges::all_of(app.grants, &Grant::forbids), 6, "no_permit_paths",
       "The app has no `permit-paths`, so its calls are refused."},
  };
}

}  // namespace

void add_app_warnings(std::vector<Warning>& warnings, const Settings& settings, Millis now) {
  SchemeCallers appid(settings, "appid");
  SchemeCallers accesskey(settings, "accesskey");
  WeaknessList list;
  for (const App& app : settings.apps) {
    if (app.enabled) {
      list.add(app_weaknesses(app, settings, now, appid.includes(app), accesskey.includes(app)),
               "app " + app.code);
    }
  }
  list.append_to(warnings);
}

}  // namespace saltgate::config
