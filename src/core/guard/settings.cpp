#include "core/guard/settings.hpp"

#include "core/check.hpp"
#include "core/routing/route_check.hpp"
#include "core/schemes/declared/declaration.hpp"
#include "model/fields.hpp"
#include "model/validation.hpp"

namespace saltgate {
namespace {

/// Keeps sums of times far from overflow.
constexpr Millis kLongestWindow = kDay * 365 * 100;

void forbid(bool is_set, std::string_view owner, std::string_view setting) {
  require(!is_set, owner, " sets ", setting,
          ", which only the gateway can enforce; unset it, or use the gateway");
}

template <typename Owner>
void forbid_unenforced(model::Kind kind, const Owner& record, std::string_view owner) {
  for (const model::Field& field : layout_of(kind).fields) {
    // A program knows the setting by the name of its member.
    if (!field.has(model::kGuard) && field.is_set(record)) {
      forbid(true, owner, replace_all(field.name, "-", "_"));
    }
  }
}

void require_window(Millis window, Millis least, std::string_view owner, std::string_view name) {
  require(window >= least && window <= kLongestWindow, owner, " has a ", name,
          " that is out of range; give it in milliseconds, such as 5 * kMinute");
}

void check_policy(const Policy& policy) {
  constexpr std::string_view kOwner = "the policy";
  const Policy usual;
  forbid(policy.store_salts, kOwner, "store_salts");
  forbid(policy.salt_ttl != usual.salt_ttl, kOwner, "salt_ttl");
  forbid(policy.salt_algorithm != usual.salt_algorithm, kOwner, "salt_algorithm");
  forbid(policy.salt_endpoint != usual.salt_endpoint, kOwner, "salt_endpoint");
  forbid(policy.sign_endpoint != usual.sign_endpoint, kOwner, "sign_endpoint");
  require_window(policy.ttl, 1, kOwner, "ttl");
  require_window(policy.max_future, 0, kOwner, "max_future");
}

void check_route(const Route& route, const Policy& policy) {
  for (const std::string& problem :
       {route_problem(route, policy.schemes), strictness_problem(route, policy.schemes)}) {
    require(problem.empty(), problem);
  }
  const std::string owner = concat("the route ", excerpt(route.path));
  forbid_unenforced(model::Kind::route, route, owner);
  forbid(route.level == Level::standard, owner, "the level standard");
  require_window(route.ttl.value_or(1), 1, owner, "ttl");
}

}  // namespace

void require_enforceable(const GuardOptions& options) {
  require(static_cast<bool>(options.find_app), "find_app is empty; set it to your source of apps");
  require(static_cast<bool>(options.clock), "clock is empty; leave it at its default");
  require(!options.routes.empty(), "there is no route, so nothing could pass; add one");
  check_policy(options.policy);
  for (auto route = options.routes.begin(); route != options.routes.end(); ++route) {
    check_route(*route, options.policy);
    for (auto earlier = options.routes.begin(); earlier != route; ++earlier) {
      if (routes_collide(*earlier, *route)) {
        require(false, "the routes ", excerpt(earlier->path), " and ", excerpt(route->path),
                " match the same requests; keep one");
      }
    }
  }
}

void require_enforceable(const App& app) {
  const std::string owner = concat("the app ", excerpt(app.code));
  forbid_unenforced(model::Kind::app, app, owner);
  for (const Grant& grant : app.grants) {
    forbid_unenforced(model::Kind::grant, grant, owner);
  }
}

}  // namespace saltgate
