#pragma once

#include <cstdint>
#include <list>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include "core/routing/directory.hpp"
#include "monitor/health.hpp"
#include "monitor/kept_refusal.hpp"
#include "monitor/recorder.hpp"
#include "monitor/series.hpp"
#include "saltgate/time.hpp"

// What the gateway has seen, for metrics, alerts and the console.
namespace saltgate::monitor {

/// Any thread may call any function. None makes a worker wait.
class Monitor {
 public:
  static constexpr Millis kStep = kHistoryStep;

  explicit Monitor(Clock clock);

  /// One worker's way to record its calls, valid for as long as the monitor.
  Recorder& add_recorder();

  /// Since the start, so no count ever falls. Each app, route and verdict comes once.
  [[nodiscard]] std::vector<CallCount> totals() const;
  /// The last hour, oldest first, in steps of `kStep`; the last step is still running. Within a
  /// step, only the 500 busiest counts keep their app and route.
  [[nodiscard]] std::vector<Period> history() const;
  /// Newest first.
  [[nodiscard]] std::vector<RefusedCall> refusals() const;
  /// Unset if it is no longer kept. It can take a second. `directory` is the one now in force.
  [[nodiscard]] std::optional<ExplainedRefusal> refusal(std::uint64_t id,
                                                        const Directory& directory) const;

 private:
  friend std::string metrics_text(const Monitor& monitor, const Health& health);

  // These need `mutex_`.
  [[nodiscard]] std::uint64_t sum(Counters Recorder::* counters, std::size_t place) const;
  /// Of the authenticated calls, and of the others as that table has them.
  [[nodiscard]] std::vector<Reading> read(const SeriesTable& others,
                                          Counters Recorder::* counters) const;
  [[nodiscard]] std::vector<Reading> running_totals() const {
    return read(tables_.by_claimed_app, &Recorder::by_claimed_app);
  }
  void advance_history() const;

  /// Needs `refusals_mutex_`.
  void collect_refusals() const;
  void run(const std::stop_token& stop);

  Clock clock_;
  Tables tables_;
  /// Guards the list of recorders and the history. No call takes it.
  mutable std::mutex mutex_;
  mutable std::list<Recorder> recorders_;
  mutable History history_{clock_()};
  /// Apart, and taken first, so that masking does not hold up a scrape.
  mutable std::mutex refusals_mutex_;
  mutable RecentRefusals refusals_;
  /// Last, so that it stops first.
  std::jthread collector_;
};

inline constexpr std::string_view kMetricsType = "text/plain; version=0.0.4; charset=utf-8";

/// Everything in Prometheus's text format.
std::string metrics_text(const Monitor& monitor, const Health& health);

}  // namespace saltgate::monitor
