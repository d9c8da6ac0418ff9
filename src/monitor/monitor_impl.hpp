#pragma once

#include <cstddef>
#include <cstdint>
#include <list>
#include <mutex>
#include <stop_token>
#include <thread>
#include <vector>

#include "monitor/history.hpp"
#include "monitor/monitor.hpp"
#include "monitor/recent_refusals.hpp"
#include "monitor/recorder.hpp"

namespace saltgate::monitor {

struct Monitor::Impl {
  explicit Impl(Clock time_source);

  // These need `mutex`.
  [[nodiscard]] std::uint64_t sum(Counters Recorder::* counters, std::size_t place) const;
  void read(const SeriesTable& table, Counters Recorder::* counters,
            std::vector<Reading>& out) const;
  [[nodiscard]] std::vector<Reading> totals() const;
  void advance_history();

  /// Needs `refusals_mutex`.
  void collect_refusals();
  void run(const std::stop_token& stop);

  Clock clock;
  Tables tables;
  /// Guards the list of recorders and the history. No call takes it.
  std::mutex mutex;
  std::list<Recorder> recorders;
  History history;
  /// Apart, and taken first, so that masking does not hold up a scrape.
  std::mutex refusals_mutex;
  RecentRefusals refusals;
  /// Last, so that it stops first.
  std::jthread collector;
};

}  // namespace saltgate::monitor
