#include "alerts/rules.hpp"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <utility>

#include "alerts/expiries.hpp"
#include "text/strings.hpp"

namespace saltgate::alerts {
namespace {

/// Makes `found` the ones that fire, adds those that are due to `news`, and returns the ended.
std::map<Subject, Alert> replace(std::map<Subject, Alert>& firing, std::vector<Alert> found,
                                 Millis now, Millis repeat, std::vector<Alert>& news) {
  std::map<Subject, Alert> ended = std::exchange(firing, {});
  for (Alert& alert : found) {
    if (firing.contains(alert.subject)) {
      continue;
    }
    const auto before = ended.extract(alert.subject);
    const bool is_due = before.empty() || std::abs(now - before.mapped().time) >= repeat;
    alert.time = is_due ? now : before.mapped().time;
    if (is_due) {
      news.push_back(alert);
    }
    Subject subject = alert.subject;
    firing.emplace(std::move(subject), std::move(alert));
  }
  return ended;
}

std::string all_clear(const Subject& subject) {
  const std::string name = in_quotes(subject.name);
  if (subject.kind == Kind::store_down) {
    return concat("The store ", name, " is up again.");
  }
  return subject.kind == Kind::app_refusals
             ? concat("Refusals for the app ", name, " have died down.")
             : concat("Refusals on the route ", name, " have died down.");
}

}  // namespace

std::vector<Alert> Rules::observe(const Observation& seen, const config::Alerts& settings,
                                  const TimeZone& zone) {
  std::vector<Alert> found;
  find_stores(seen, settings.store_down_for, found);
  find_refusals(seen, settings, found);

  std::vector<Alert> news;
  const Firing ended = replace(troubles_, std::move(found), seen.now, settings.repeat, news);
  for (const auto& [subject, alert] : ended) {
    news.push_back({subject, all_clear(subject), true, seen.now});
  }

  replace(certificates_, find_expiring(seen.health, seen.now, settings.expiring_within, zone),
          seen.now, std::max(settings.repeat, kDay), news);
  // A directory may be large, so the same one is not searched at every look.
  if (seen.directory &&
      (scanned_.lock() != seen.directory || std::abs(seen.now - scanned_at_) >= kMinute)) {
    scanned_ = seen.directory;
    scanned_at_ = seen.now;
    // An expiry that has come to pass is no good news, so these end in silence.
    replace(expiries_, find_expiring(*seen.directory, seen.now, settings.expiring_within, zone),
            seen.now, std::max(settings.repeat, kDay), news);
  }
  return news;
}

std::vector<Alert> Rules::firing() const {
  std::vector<Alert> all;
  all.reserve(troubles_.size() + certificates_.size() + expiries_.size());
  for (const Firing* group : {&troubles_, &certificates_, &expiries_}) {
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
    if (seen.now - since >= down_for || troubles_.contains(subject)) {
      found.push_back({subject, concat("The store ", in_quotes(store.name), " is down.")});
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
    if (sum < threshold && (sum <= threshold / 2 || !troubles_.contains(subject))) {
      continue;
    }
    const std::string name = in_quotes(subject.name);
    const std::string count = std::to_string(sum);
    const std::string span = std::to_string(settings.refusal_window / kSecond);
    const std::string& cause =
        std::ranges::max_element(causes, {}, [](const auto& one) { return one.second; })->first;
    found.push_back(
        {subject, subject.kind == Kind::app_refusals
                      ? concat("The app ", name, " had ", count, " calls refused within ", span,
                               " s, most often as ", cause, ".")
                      : concat("The route ", name, " had ", count, " calls refused within ", span,
                               " s, most often as ", cause, ".")});
  }
}

}  // namespace saltgate::alerts
