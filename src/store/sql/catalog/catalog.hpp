#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/time_zone.hpp"
#include "model/values/parse.hpp"
#include "saltgate/policy.hpp"
#include "saltgate/secret.hpp"
#include "store/sql/catalog/record.hpp"

namespace saltgate::store::catalog {

/// Every running gateway follows a change within this time.
inline constexpr Millis kSpreadTime = 2 * kSecond;

/// Manages the apps, routes and grants of a database. Each call is one transaction on a connection
/// of its own, so any thread may make one. All failures are Error.
///
/// Changes have the members of records. For an app they may also hold `permit-paths` and
/// `forbidden-paths`, which add grants, and for a route its secrets, which records leave out.
class Catalog {
 public:
  struct Options {
    Secret url;
    TimeZone time_zone;
    bool secrets_from_redis = false;
    Clock clock = system_time;
    /// For its declared schemes, and for the endpoints whose grants make an app a front end.
    Policy policy;
    /// Who makes the changes, for the audit log.
    std::string actor;

    [[nodiscard]] model::Context context() const { return {time_zone, policy.schemes}; }
  };

  explicit Catalog(Options options) : options_(std::move(options)) {}

  /// A new app gets a random secret unless `values` has a `secret-key`. Only a random one is in
  /// the result, and it cannot be read again.
  [[nodiscard]] Record create(Kind kind, const Key& key, Record values) const;
  [[nodiscard]] Page list(Kind kind, const Query& query) const;
  [[nodiscard]] Record show(Kind kind, const Key& key) const;
  [[nodiscard]] Record change(Kind kind, const Key& key, Record changes) const;
  /// Returns what was removed. An app takes its grants with it.
  [[nodiscard]] Record remove(Kind kind, const Key& key) const;

  /// Gives an app this secret, or a random one that the result holds. Hand it out only after
  /// kSpreadTime, from when the old one lasts for `grace`. A grace of 0 ends all old ones.
  [[nodiscard]] Record rotate(const std::string& app_code, Millis grace,
                              const std::optional<Secret>& secret = {}) const;

  /// The changes that were made, newest first, as a page in JSON. `query.app_code` is not used.
  [[nodiscard]] std::string audit(const Query& query) const;

  /// Creates the missing tables, and names them.
  [[nodiscard]] std::vector<std::string> migrate() const;

 private:
  Options options_;
};

}  // namespace saltgate::store::catalog
