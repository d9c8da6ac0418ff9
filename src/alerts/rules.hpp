#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "alerts/alert.hpp"
#include "base/time_zone.hpp"
#include "config/settings.hpp"
#include "core/routing/directory.hpp"
#include "monitor/health.hpp"
#include "monitor/series.hpp"

namespace saltgate::alerts {

/// Turns totals that run from the start into the refusals of the last while.
class RefusalWindow {
 public:
  /// For each app and each route, the refusals by their name.
  using Counts = std::map<Subject, std::map<std::string, std::uint64_t>>;

  /// A refusal is forgotten up to a tenth of the window early.
  Counts advance(std::span<const monitor::CallCount> totals, Millis window, Millis now);
  void skip(std::span<const monitor::CallCount> totals);

 private:
  struct Slice {
    Millis start;
    Counts counts;
  };

  Counts totals_;
  std::deque<Slice> slices_;
};

/// The gateway at one moment.
struct Observation {
  Millis now = 0;
  std::vector<monitor::CallCount> totals;
  monitor::Health health;
  std::shared_ptr<const Directory> directory;
};

/// Decides what is worth an alert. It does no I/O and reads no clock.
class Rules {
 public:
  /// What began, ended or is due to be repeated since the last observation.
  std::vector<Alert> observe(const Observation& seen, const config::Alerts& settings,
                             const TimeZone& zone);

  /// Leaves out the refusals so far, whose times are not known.
  void skip_refusals(std::span<const monitor::CallCount> totals) { window_.skip(totals); }

  [[nodiscard]] std::vector<Alert> firing() const;

 private:
  /// Each with the time when it was last told.
  using Firing = std::map<Subject, Alert>;

  void find_stores(const Observation& seen, Millis down_for, std::vector<Alert>& found);
  void find_refusals(const Observation& seen, const config::Alerts& settings,
                     std::vector<Alert>& found);

  Firing incidents_;
  Firing certificates_;
  Firing expiries_;
  RefusalWindow window_;
  std::map<std::string, Millis> down_since_;
  std::weak_ptr<const Directory> scanned_;
  Millis scanned_at_ = 0;
};

}  // namespace saltgate::alerts
