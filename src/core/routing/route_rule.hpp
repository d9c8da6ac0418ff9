#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "model/pattern.hpp"
#include "saltgate/policy.hpp"

namespace saltgate {

class Scheme;
class SchemeTable;

/// How far from the clock a timestamp may be, either way, in the schemes that have a nonce.
inline constexpr Millis kNonceWindow = 5 * kMinute;

/// A route with every setting decided: its own, else its level's, else the policy's.
struct RouteRule {
  /// `declared` must have passed `route_problem`. Many rules may share one `table` of the policy's
  /// schemes; without it, the rule makes its own.
  RouteRule(Route declared, const Policy& policy, std::shared_ptr<const SchemeTable> table = {});

  [[nodiscard]] bool is_open() const { return schemes.empty(); }
  [[nodiscard]] bool has_scheme(const Scheme& scheme) const;
  [[nodiscard]] bool signs_replies(const Scheme& scheme) const;
  [[nodiscard]] bool has_nonces() const;
  [[nodiscard]] bool allows(std::string_view method) const;
  [[nodiscard]] bool is_stricter_than(const RouteRule& other) const;

  Route route;
  Pattern pattern;
  std::vector<const Scheme*> schemes;
  Level level;
  bool with_params;
  bool single_use;
  bool strict;
  /// How old a `header` signature may be.
  Millis ttl;
  /// How old a request with a nonce may be.
  Millis nonce_ttl;
  bool stores_salts;
  /// Whether the pattern may be signed in place of the request's own path.
  bool is_template;
  /// Tells this route from all others: "GET,PUT /api/orders".
  std::string name;
  /// Keeps the declared ones among `schemes` alive.
  std::shared_ptr<const SchemeTable> scheme_table;
};

}  // namespace saltgate
