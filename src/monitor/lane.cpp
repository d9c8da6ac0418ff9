#include "monitor/lane.hpp"

namespace saltgate::monitor {

Lane::Lane(Tables& tables)
    : proven(tables.proven.capacity()),
      unproven(tables.unproven.capacity()),
      named(tables.named.capacity()),
      latency(tables.latency.capacity() * kHistogramSize),
      refusals(tables.waiting_refusals),
      tables_(tables),
      histograms_(tables.proven.capacity()) {}

// All refusals share one histogram, or a stranger could choose which routes get one.
std::size_t Lane::find_histogram(const Labels& labels) {
  return tables_.latency.number(
      {.route = labels.refused ? "" : labels.route, .refused = labels.refused});
}

void Lane::count(const FinishedCall& call) {
  const Labels& labels = call.labels;
  std::size_t histogram = 0;
  if (call.proven) {
    const std::size_t number = tables_.proven.number(labels);
    proven.add(number);
    if (histograms_[number] == 0 || !tables_.proven.is_exact(number)) {
      histograms_[number] = static_cast<std::uint16_t>(find_histogram(labels) + 1);
    }
    histogram = histograms_[number] - 1U;
  } else {
    unproven.add(tables_.unproven.number({"", labels.route, labels.verdict, labels.refused}));
    named.add(tables_.named.number(labels));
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
