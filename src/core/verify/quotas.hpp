#pragma once

#include <optional>

#include "core/routing/route_rule.hpp"
#include "core/verify/claims.hpp"

// The limits that a call counts against.
namespace saltgate {

inline void add_route_quota(const RouteRule& rule, Millis now, std::vector<Quota>& quotas) {
  if (const std::optional<std::int64_t>& limit = rule.route.rate_limit) {
    quotas.push_back({Quota::Kind::route_minute, rule.name, *limit, (now / kMinute + 1) * kMinute});
  }
}

/// `next_midnight()` is asked only for an app that has a limit.
void add_app_quota(const App& app, const auto& next_midnight, std::vector<Quota>& quotas) {
  if (const std::optional<std::int64_t>& limit = app.daily_limit) {
    quotas.push_back({Quota::Kind::app_day, app.code, *limit, next_midnight()});
  }
}

}  // namespace saltgate
