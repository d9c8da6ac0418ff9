#include "alerts/rules.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "messages/alerts.hpp"

namespace saltgate::alerts {
namespace {

/// The apps, secrets and permitting grants that work now and will not after `within`.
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
      found.push_back({{Kind::app_expiring, app.code, {}, app_end},
                       msg::alert_app_expiring(in_quotes(app.code), zone.format(app_end))});
    }
    for (const Key& key : app.keys) {
      if (const Millis end = key.expires.value_or(kNever); is_near(end) && end < app_end) {
        found.push_back({{Kind::secret_expiring, app.code, {}, end},
                         msg::alert_secret_expiring(in_quotes(app.code), zone.format(end))});
      }
    }
    for (const Grant& grant : directory.grants_of(caller)) {
      const Millis end = grant.expires.value_or(kNever);
      if (!grant.forbids && is_near(end) && end < app_end) {
        found.push_back({{Kind::grant_expiring, app.code, grant.path, end},
                         msg::alert_grant_expiring(in_quotes(grant.path), in_quotes(app.code),
                                                   zone.format(end))});
      }
    }
  }
  return found;
}

/// The certificates that will not work after `within`, and those that have already stopped.
std::vector<Alert> find_expiring(const monitor::Health& health, Millis now, Millis within,
                                 const TimeZone& zone) {
  std::vector<Alert> found;
  for (const auto& [listener, end] : health.certificates) {
    if (within > 0 && end - now < within) {
      found.push_back({{Kind::certificate_expiring, listener, {}, end},
                       msg::alert_certificate_expiring(in_quotes(listener), zone.format(end))});
    }
  }
  return found;
}

constexpr Millis kSlices = 10;

RefusalWindow::Counts by_subject(std::span<const monitor::CallCount> totals) {
  RefusalWindow::Counts counts;
  for (const monitor::CallCount& calls : totals) {
    if (calls.refused && !calls.app.empty()) {
      counts[{Kind::app_refusals, calls.app}][calls.verdict] += calls.count;
    }
    if (calls.refused && !calls.route.empty()) {
      counts[{Kind::route_refusals, calls.route}][calls.verdict] += calls.count;
    }
  }
  return counts;
}

/// Makes `found` the ones that fire, adds those that are due to `changes`, and returns the ended.
std::map<Subject, Alert> replace(std::map<Subject, Alert>& firing, std::vector<Alert> found,
                                 Millis now, Millis repeat, std::vector<Alert>& changes) {
  std::map<Subject, Alert> ended = std::exchange(firing, {});
  for (Alert& alert : found) {
    if (firing.contains(alert.subject)) {
      continue;
    }
    const auto before = ended.extract(alert.subject);
    const bool is_due = before.empty() || std::abs(now - before.mapped().time) >= repeat;
    alert.time = is_due ? now : before.mapped().time;
    if (is_due) {
      changes.push_back(alert);
    }
    Subject subject = alert.subject;
    firing.emplace(std::move(subject), std::move(alert));
  }
  return ended;
}

Message all_clear(const Subject& subject) {
  const std::string name = in_quotes(subject.name);
  if (subject.kind == Kind::store_down) {
    return msg::alert_store_up(name);
  }
  return subject.kind == Kind::app_refusals ? msg::alert_app_refusals_resolved(name)
                                            : msg::alert_route_refusals_resolved(name);
}

}  // namespace

void RefusalWindow::skip(std::span<const monitor::CallCount> totals) {
  totals_ = by_subject(totals);
}

RefusalWindow::Counts RefusalWindow::advance(std::span<const monitor::CallCount> totals,
                                             Millis window, Millis now) {
  // Slices from the future are left by a clock that stepped back.
  std::erase_if(slices_, [&](const Slice& s) { return s.start <= now - window || s.start > now; });
  if (slices_.empty() || now - slices_.back().start >= window / kSlices) {
    slices_.push_back({now, {}});
  }

  Counts latest = by_subject(totals);
  for (const auto& [subject, causes] : latest) {
    for (const auto& [cause, count] : causes) {
      if (const std::uint64_t before = totals_[subject][cause]; count > before) {
        slices_.back().counts[subject][cause] += count - before;
      }
    }
  }
  totals_ = std::move(latest);

  Counts recent;
  for (const Slice& slice : slices_) {
    for (const auto& [subject, causes] : slice.counts) {
      for (const auto& [cause, count] : causes) {
        recent[subject][cause] += count;
      }
    }
  }
  return recent;
}

std::vector<Alert> Rules::observe(const Observation& seen, const config::Alerts& settings,
                                  const TimeZone& zone) {
  std::vector<Alert> found;
  find_stores(seen, settings.store_down_for, found);
  find_refusals(seen, settings, found);

  std::vector<Alert> changes;
  const Firing ended = replace(incidents_, std::move(found), seen.now, settings.repeat, changes);
  for (const auto& [subject, alert] : ended) {
    changes.push_back({subject, all_clear(subject), true, seen.now});
  }

  replace(certificates_, find_expiring(seen.health, seen.now, settings.expiring_within, zone),
          seen.now, std::max(settings.repeat, kDay), changes);
  // A directory may be large, so the same one is not searched at every poll.
  if (seen.directory &&
      (scanned_.lock() != seen.directory || std::abs(seen.now - scanned_at_) >= kMinute)) {
    scanned_ = seen.directory;
    scanned_at_ = seen.now;
    // An expiry that has come to pass is not good news, so these end in silence.
    replace(expiries_, find_expiring(*seen.directory, seen.now, settings.expiring_within, zone),
            seen.now, std::max(settings.repeat, kDay), changes);
  }
  return changes;
}

std::vector<Alert> Rules::firing() const {
  std::vector<Alert> all;
  all.reserve(incidents_.size() + certificates_.size() + expiries_.size());
  for (const Firing* group : {&incidents_, &certificates_, &expiries_}) {
    for (const auto& [subject, alert] : *group) {
      all.push_back(alert);
    }
  }
  return all;
}

void Rules::find_stores(const Observation& seen, Millis down_for, std::vector<Alert>& found) {
  for (const monitor::Health::Store& store : seen.health.stores) {
    if (store.healthy) {
      down_since_.erase(store.name);
      continue;
    }
    const Subject subject{Kind::store_down, store.name};
    const Millis since = down_since_.try_emplace(store.name, seen.now).first->second;
    if (seen.now - since >= down_for || incidents_.contains(subject)) {
      found.push_back({subject, msg::alert_store_down(in_quotes(store.name))});
    }
  }
}

void Rules::find_refusals(const Observation& seen, const config::Alerts& settings,
                          std::vector<Alert>& found) {
  const auto threshold = static_cast<std::uint64_t>(settings.refusal_threshold);
  for (const auto& [subject, causes] :
       window_.advance(seen.totals, settings.refusal_window, seen.now)) {
    std::uint64_t sum = 0;
    for (const auto& [cause, count] : causes) {
      sum += count;
    }
    // It ends only at half the threshold, or a rate close to that would come and go.
    if (sum < threshold && (sum <= threshold / 2 || !incidents_.contains(subject))) {
      continue;
    }
    const std::string& cause =
        std::ranges::max_element(causes, {}, [](const auto& one) { return one.second; })->first;
    const auto wording =
        subject.kind == Kind::app_refusals ? msg::alert_app_refusals : msg::alert_route_refusals;
    found.push_back(
        {subject, wording(in_quotes(subject.name), sum, settings.refusal_window / kSecond, cause)});
  }
}

}  // namespace saltgate::alerts
