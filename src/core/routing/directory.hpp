#pragma once

#include <array>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/issue/rights.hpp"
#include "core/request/path.hpp"
#include "core/routing/hash_index.hpp"
#include "core/routing/pattern_index.hpp"
#include "core/routing/route_rule.hpp"
#include "core/verify/claims.hpp"
#include "saltgate/policy.hpp"
#include "text/string_map.hpp"

namespace saltgate {

inline constexpr Millis kNever = std::numeric_limits<Millis>::max();
inline constexpr std::string_view kSaltEndpointAlias = "/api/sign/dynamic-salt/generate";
inline constexpr std::string_view kSaltValidationEndpoint = "/api/sign/dynamic-salt-validate";
inline constexpr std::string_view kSignValidationEndpoint = "/api/sign/sign-validate";

/// An app, made ready for look-ups.
struct Caller {
  struct Permission {
    PatternIndex::Id pattern;
    bool forbids;
    Millis expires;
  };

  /// Its grants have moved to `permissions`, and its channel is filled in.
  App app;
  /// Sorted by pattern.
  std::vector<Permission> permissions;
  /// Set if anyone may be issued signatures in its name: it is a front end, or was until then.
  std::optional<Millis> issued_until;

  /// The secret that signs now, or null.
  [[nodiscard]] const Secret* signing_secret(Millis now) const;
};

inline bool is_usable(const Key& key, Millis now) {
  return !key.secret.empty() && now <= key.expires.value_or(kNever);
}

struct RouteMatch {
  /// Null if there is no route, or it is disabled, or the path has it in another letter case.
  const RouteRule* rule = nullptr;
  /// Whether another method would meet another route, or none.
  bool depends_on_method = false;
};

/// Who may call what: an immutable snapshot, safe to share between threads. No look-up costs more
/// for there being more apps, routes or grants.
class Directory {
 public:
  /// Throws std::invalid_argument for a repeated app code, or what "model/validation.hpp" faults.
  Directory(Policy policy, std::vector<App> apps, std::vector<Route> routes);
  Directory(const Directory&) = delete;
  Directory& operator=(const Directory&) = delete;

  [[nodiscard]] const Policy& policy() const { return policy_; }
  [[nodiscard]] const std::vector<Caller>& callers() const { return callers_; }
  [[nodiscard]] const std::vector<RouteRule>& rules() const { return rules_; }
  [[nodiscard]] std::vector<Grant> grants_of(const Caller& caller) const;
  /// Null for an unknown app.
  [[nodiscard]] const Caller* find_caller(std::string_view code) const;
  [[nodiscard]] bool permits(const Caller& caller, const RequestPath& path, Millis now) const;
  /// For one of `callers()`.
  [[nodiscard]] const IssuingRights& issuing_rights(const Caller& caller) const {
    return issuing_rights_[static_cast<std::size_t>(&caller - callers_.data())];
  }
  [[nodiscard]] bool has_origins() const { return !origins_.empty(); }
  /// Whether any app lists this browser origin.
  [[nodiscard]] bool knows_origin(std::string_view origin) const {
    return origins_.contains(origin);
  }

  [[nodiscard]] RouteMatch find_route(std::string_view method, const RequestPath& path) const;
  /// Every route on which a signature over this path or template could be used, by any method.
  [[nodiscard]] std::vector<const RouteRule*> routes_signed_as(const RequestPath& path) const;
  /// The routes that were declared for an issuing endpoint, under any of its spellings.
  [[nodiscard]] std::span<const RouteRule* const> routes_of(Endpoint endpoint) const {
    return endpoint_routes_[static_cast<std::size_t>(endpoint)];
  }

  /// How long after its own time a nonce, or a single-use signature, is good on any route. What was
  /// signed for one route often fits another, so the longest window decides how long to remember.
  [[nodiscard]] Window nonce_window() const { return {Window::Kind::nonce, longest_nonce_ttl_}; }
  [[nodiscard]] Window single_use_window() const {
    return {Window::Kind::single_use, longest_single_use_ttl_};
  }

 private:
  /// Where a caller lies and what it points to, so that all of it can be fetched at once.
  struct CallerPlaces {
    const Caller* caller;
    const Key* key;
    const char* secret;
    const Caller::Permission* permissions;
  };

  void add_routes(std::vector<Route> routes);
  void find_endpoint_routes();
  void add_caller(App app, StringMap<PatternIndex::Id>& pattern_ids);
  [[nodiscard]] const RouteRule* choose(const std::vector<PatternIndex::Id>& candidates,
                                        std::string_view method, const RequestPath& path) const;

  Policy policy_;
  /// The most specific first.
  std::vector<RouteRule> rules_;
  PatternIndex route_index_;
  std::array<std::vector<const RouteRule*>, kEndpointCount> endpoint_routes_;
  std::vector<Caller> callers_;
  /// One for each caller; apart, since only the issuer reads them.
  std::vector<IssuingRights> issuing_rights_;
  /// It points into `callers_`, which never grows past its first reservation.
  HashIndex<CallerPlaces> callers_by_code_;
  std::vector<Pattern> grant_patterns_;
  /// The same, as written.
  std::vector<std::string> grant_paths_;
  PatternIndex grant_index_;
  StringMap<bool> origins_;
  Millis longest_nonce_ttl_ = kNonceWindow;
  Millis longest_single_use_ttl_ = 0;
};

}  // namespace saltgate
