#include "monitor/monitor.hpp"

#include <new>
#include <utility>

#include "base/sleep.hpp"

namespace saltgate::monitor {
namespace {

constexpr Millis kCollectEvery = 500;

}  // namespace

Monitor::Monitor(Clock clock)
    : clock_(std::move(clock)), collector_([this](const std::stop_token& stop) { run(stop); }) {}

std::uint64_t Monitor::sum(Counters Recorder::* counters, std::size_t place) const {
  std::uint64_t total = 0;
  for (const Recorder& recorder : recorders_) {
    total += (recorder.*counters).at(place);
  }
  return total;
}

std::vector<Reading> Monitor::read(const SeriesTable& others, Counters Recorder::* counters) const {
  std::vector<Reading> readings;
  for (const Series* series : tables_.authenticated.all()) {
    readings.push_back({series, sum(&Recorder::authenticated, series->number)});
  }
  for (const Series* series : others.all()) {
    readings.push_back({series, sum(counters, series->number)});
  }
  return readings;
}

void Monitor::advance_history() const {
  if (const Millis now = clock_(); history_.is_due(now)) {
    history_.close_step(running_totals(), now);
  }
}

void Monitor::collect_refusals() const {
  std::vector<std::shared_ptr<KeptRefusal>> batch;
  {
    const std::lock_guard lock(mutex_);
    for (Recorder& recorder : recorders_) {
      recorder.refusals.drain_into(batch);
    }
  }
  refusals_.add(std::move(batch));
}

void Monitor::run(const std::stop_token& stop) {
  while (sleep_unless_stopped(stop, kCollectEvery)) {
    try {
      const std::lock_guard lock(refusals_mutex_);
      collect_refusals();
      const std::lock_guard history_lock(mutex_);
      advance_history();
    } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch)
      // Some samples are lost, and the next round starts afresh.
    }
  }
}

Recorder& Monitor::add_recorder() {
  const std::lock_guard lock(mutex_);
  return recorders_.emplace_back(tables_);
}

// In both, the adding up is done after the lock is given up, since a scrape needs that too.
std::vector<CallCount> Monitor::totals() const {
  std::unique_lock lock(mutex_);
  const std::vector<Reading> readings = running_totals();
  lock.unlock();
  return to_counts(readings);
}

std::vector<Period> Monitor::history() const {
  std::unique_lock lock(mutex_);
  advance_history();
  const std::vector<History::Step> steps = history_.steps(running_totals());
  lock.unlock();
  std::vector<Period> periods;
  periods.reserve(steps.size());
  for (const auto& [time, readings] : steps) {
    periods.push_back({time, to_counts(readings)});
  }
  return periods;
}

std::vector<RefusedCall> Monitor::refusals() const {
  const std::lock_guard lock(refusals_mutex_);
  collect_refusals();
  return refusals_.list();
}

std::optional<ExplainedRefusal> Monitor::refusal(std::uint64_t id,
                                                 const Directory& directory) const {
  std::unique_lock lock(refusals_mutex_);
  const std::optional<KeptRefusal> kept = refusals_.find(id);
  lock.unlock();
  return kept ? std::optional(kept->explain(directory, clock_())) : std::nullopt;
}

}  // namespace saltgate::monitor
