#include "alerts/expiries.hpp"

#include "text/strings.hpp"

namespace saltgate::alerts {

std::vector<Alert> find_expiring(const Directory& directory, Millis now, Millis within,
                                 const TimeZone& zone) {
  std::vector<Alert> found;
  const auto is_near = [&](Millis end) { return end >= now && end - now < within; };
  for (const Caller& caller : directory.callers()) {
    const App& app = caller.app;
    const Millis app_end = app.expires.value_or(kNever);
    if (!app.enabled || app_end < now) {
      continue;
    }
    if (is_near(app_end)) {
      found.push_back(
          {{Kind::app_expiring, app.code, {}, app_end},
           concat("The app ", in_quotes(app.code), " expires at ", zone.format(app_end), ".")});
    }
    for (const Key& key : app.keys) {
      if (const Millis end = key.expires.value_or(kNever); is_near(end) && end < app_end) {
        found.push_back({{Kind::secret_expiring, app.code, {}, end},
                         concat("A secret of the app ", in_quotes(app.code), " stops working at ",
                                zone.format(end), ".")});
      }
    }
    for (const Grant& grant : directory.grants_of(caller)) {
      const Millis end = grant.expires.value_or(kNever);
      if (!grant.forbids && is_near(end) && end < app_end) {
        found.push_back({{Kind::grant_expiring, app.code, grant.path, end},
                         concat("The grant of ", in_quotes(grant.path), " to the app ",
                                in_quotes(app.code), " ends at ", zone.format(end), ".")});
      }
    }
  }
  return found;
}

std::vector<Alert> find_expiring(const monitor::Health& health, Millis now, Millis within,
                                 const TimeZone& zone) {
  std::vector<Alert> found;
  for (const auto& [listener, end] : health.certificates) {
    if (within > 0 && end - now < within) {
      found.push_back(
          {{Kind::certificate_expiring, listener, {}, end},
           concat("The certificate of the listener ", in_quotes(listener), " is valid only until ",
                  zone.format(end), "; renew it, then reload.")});
    }
  }
  return found;
}

}  // namespace saltgate::alerts
