#include "monitor/lane.hpp"

namespace saltgate::monitor {

Lane::Lane(Tables& tables)
    : proven(tables.proven.capacity()),
      unproven(tables.unproven.capacity()),
      named(tables.named.capacity()),
      latency(tables.latency.capacity() * kHistogramSize),
      tables_(tables) {}

void Lane::count(const FinishedCall& call) {
  const Labels& labels = call.labels;
  if (call.proven) {
    proven.add(tables_.proven.number(labels));
  } else {
    unproven.add(tables_.unproven.number({"", labels.route, labels.verdict, labels.refused}));
    named.add(tables_.named.number(labels));
  }

  // All refusals share one histogram, or a stranger could choose which routes get one.
  const std::size_t histogram =
      kHistogramSize * tables_.latency.number({.route = labels.refused ? "" : labels.route,
                                               .refused = labels.refused});
  std::size_t bucket = 0;
  while (bucket < kLatencyBounds.size() && call.took.count() > kLatencyBounds[bucket]) {
    ++bucket;
  }
  latency.add(histogram + bucket);
  latency.add(histogram + kHistogramSize - 1, static_cast<std::uint64_t>(call.took.count()));
}

}  // namespace saltgate::monitor
