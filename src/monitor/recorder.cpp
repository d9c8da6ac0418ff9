#include "monitor/recorder.hpp"

#include <algorithm>
#include <functional>
#include <utility>

#include "base/network.hpp"
#include "monitor/kept_refusal.hpp"

namespace saltgate::monitor {
namespace {

/// However it varies its requests, one address has at most so many allowances.
constexpr std::size_t kKindsOfOneSource = 7;

}  // namespace

bool RefusalSampler::admits(std::size_t source, std::size_t kind, Millis now) {
  Millis& spent_until = spent_until_[(source + kind % kKindsOfOneSource) % spent_until_.size()];
  // The upper end matters when the clock is set back.
  spent_until = std::clamp(spent_until, now, now + kBurst * kPace);
  if (spent_until + kPace > now + kBurst * kPace) {
    return false;
  }
  spent_until += kPace;
  return true;
}

void RefusalSampler::offer(const SeenRefusal& seen) {
  const std::hash<std::string_view> hash;
  const std::size_t source = hash(client_network(seen.address).view());
  const std::size_t kind = hash(seen.app) + static_cast<std::size_t>(seen.refusal.error);
  const std::size_t written = written_.load(std::memory_order_relaxed);
  if (!admits(source, kind, seen.time) ||
      waiting_.load(std::memory_order_relaxed) >= kMostWaiting ||
      written - read_.load(std::memory_order_acquire) == ring_.size()) {
    skipped_.store(skipped() + 1, std::memory_order_relaxed);
    return;
  }
  ring_[written % ring_.size()] = std::make_shared<KeptRefusal>(seen, source, kind);
  waiting_.fetch_add(1, std::memory_order_relaxed);
  written_.store(written + 1, std::memory_order_release);
}

void RefusalSampler::drain_into(std::vector<std::shared_ptr<KeptRefusal>>& out) {
  const std::size_t written = written_.load(std::memory_order_acquire);
  const std::size_t read = read_.load(std::memory_order_relaxed);
  out.reserve(out.size() + (written - read));
  for (std::size_t next = read; next != written; ++next) {
    out.push_back(std::move(ring_[next % ring_.size()]));
  }
  read_.store(written, std::memory_order_release);
  waiting_.fetch_sub(written - read, std::memory_order_relaxed);
}

Recorder::Recorder(Tables& tables)
    : authenticated(tables.authenticated.capacity()),
      unauthenticated(tables.unauthenticated.capacity()),
      by_claimed_app(tables.by_claimed_app.capacity()),
      latency(tables.latency.capacity() * kHistogramSize),
      refusals(tables.waiting_refusals),
      tables_(tables),
      histograms_(tables.authenticated.capacity()) {}

// All refusals share one histogram, or an unauthenticated client could choose which routes get one.
std::size_t Recorder::find_histogram(const Labels& labels) {
  return tables_.latency.number(
      {.route = labels.refused ? "" : labels.route, .refused = labels.refused});
}

void Recorder::count(const FinishedCall& call) {
  const Labels& labels = call.labels;
  std::size_t histogram = 0;
  if (call.authenticated) {
    const std::size_t number = tables_.authenticated.number(labels);
    authenticated.add(number);
    if (histograms_[number] == 0 || !tables_.authenticated.is_exact(number)) {
      histograms_[number] = static_cast<std::uint16_t>(find_histogram(labels) + 1);
    }
    histogram = histograms_[number] - 1U;
  } else {
    unauthenticated.add(
        tables_.unauthenticated.number({"", labels.route, labels.verdict, labels.refused}));
    by_claimed_app.add(tables_.by_claimed_app.number(labels));
    histogram = find_histogram(labels);
  }

  std::size_t bucket = 0;
  while (bucket < kLatencyBounds.size() && call.took.count() > kLatencyBounds[bucket]) {
    ++bucket;
  }
  latency.add(histogram * kHistogramSize + bucket);
  latency.add((histogram + 1) * kHistogramSize - 1, static_cast<std::uint64_t>(call.took.count()));
}

}  // namespace saltgate::monitor
