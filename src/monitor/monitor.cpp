#include "monitor/monitor.hpp"

#include <chrono>
#include <condition_variable>
#include <new>
#include <utility>

#include "monitor/monitor_impl.hpp"

namespace saltgate::monitor {
namespace {

constexpr std::chrono::milliseconds kCollectEvery{500};

}  // namespace

Monitor::Impl::Impl(Clock time_source)
    : clock(std::move(time_source)),
      history(clock()),
      collector([this](const std::stop_token& stop) { run(stop); }) {}

std::uint64_t Monitor::Impl::sum(Counters Recorder::* counters, std::size_t place) const {
  std::uint64_t total = 0;
  for (const Recorder& recorder : recorders) {
    total += (recorder.*counters).at(place);
  }
  return total;
}

void Monitor::Impl::read(const SeriesTable& table, Counters Recorder::* counters,
                         std::vector<Reading>& out) const {
  for (const Series* series : table.all()) {
    out.push_back({series, sum(counters, series->number)});
  }
}

std::vector<Reading> Monitor::Impl::totals() const {
  std::vector<Reading> readings;
  read(tables.authenticated, &Recorder::authenticated, readings);
  read(tables.by_claimed_app, &Recorder::by_claimed_app, readings);
  return readings;
}

void Monitor::Impl::advance_history() {
  if (const Millis now = clock(); history.is_due(now)) {
    history.close_step(totals(), now);
  }
}

void Monitor::Impl::collect_refusals() {
  std::vector<std::shared_ptr<KeptRefusal>> batch;
  {
    const std::lock_guard lock(mutex);
    for (Recorder& recorder : recorders) {
      recorder.refusals.empty_into(batch);
    }
  }
  refusals.add(std::move(batch));
}

void Monitor::Impl::run(const std::stop_token& stop) {
  std::condition_variable_any stopped;
  std::unique_lock lock(refusals_mutex);
  while (!stopped.wait_for(lock, stop, kCollectEvery, [&] { return stop.stop_requested(); })) {
    try {
      collect_refusals();
      const std::lock_guard history_lock(mutex);
      advance_history();
    } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch)
      // Some samples are lost, and the next round starts afresh.
    }
  }
}

Monitor::Monitor(Clock clock) : impl_(std::make_unique<Impl>(std::move(clock))) {}

Monitor::~Monitor() = default;

Recorder& Monitor::add_recorder() {
  const std::lock_guard lock(impl_->mutex);
  return impl_->recorders.emplace_back(impl_->tables);
}

// In both, the adding up is done after the lock is given up, since a scrape needs that too.
std::vector<CallCount> Monitor::totals() const {
  std::unique_lock lock(impl_->mutex);
  const std::vector<Reading> readings = impl_->totals();
  lock.unlock();
  return to_counts(readings);
}

std::vector<Period> Monitor::history() const {
  std::unique_lock lock(impl_->mutex);
  impl_->advance_history();
  const std::vector<History::Step> steps = impl_->history.steps(impl_->totals());
  lock.unlock();
  std::vector<Period> periods;
  periods.reserve(steps.size());
  for (const auto& [time, readings] : steps) {
    periods.push_back({time, to_counts(readings)});
  }
  return periods;
}

std::vector<RefusedCall> Monitor::refusals() const {
  const std::lock_guard lock(impl_->refusals_mutex);
  impl_->collect_refusals();
  return impl_->refusals.list();
}

std::optional<ExplainedRefusal> Monitor::refusal(std::uint64_t id,
                                                 const Directory& directory) const {
  std::unique_lock lock(impl_->refusals_mutex);
  const std::optional<KeptRefusal> kept = impl_->refusals.find(id);
  lock.unlock();
  return kept ? std::optional(kept->explain(directory, impl_->clock())) : std::nullopt;
}

}  // namespace saltgate::monitor
