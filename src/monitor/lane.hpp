#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "monitor/refusal_inbox.hpp"
#include "monitor/series.hpp"

namespace saltgate::monitor {

/// The upper ends of the latency buckets, in microseconds.
inline constexpr std::array<std::int64_t, 14> kLatencyBounds = {
    100,    250,    500,     1'000,   2'500,     5'000,     10'000,
    25'000, 50'000, 100'000, 250'000, 1'000'000, 2'500'000, 10'000'000};
/// A histogram's counters: one for each bound, one for the rest, and the sum.
inline constexpr std::size_t kHistogramSize = kLatencyBounds.size() + 2;

/// Each has its own room, so that what strangers send cannot crowd out what apps send.
struct Tables {
  /// Calls whose signature held.
  SeriesTable proven{16'000};
  /// All other calls, without an app.
  SeriesTable unproven{4'000};
  /// The same calls again, by the app that they named. Never for metrics.
  SeriesTable named{8'000};
  SeriesTable latency{500};
  std::atomic<std::size_t> waiting_refusals = 0;
};

struct FinishedCall {
  /// The app and the route are the directory's, never the request's own text.
  Labels labels;
  /// Whether the app's signature held.
  bool proven = false;
  std::chrono::microseconds took{};
};

/// What one worker records. It takes no lock, and writes only memory of its own.
class Lane {
 public:
  explicit Lane(Tables& tables);

  void count(const FinishedCall& call);

  Counters proven;
  Counters unproven;
  Counters named;
  Counters latency;
  RefusalInbox refusals;

 private:
  std::size_t find_histogram(const Labels& labels);

  Tables& tables_;
  /// By the number of a proven series, to save a second look-up; 0 until it is known, then 1 more.
  std::vector<std::uint16_t> histograms_;
};

}  // namespace saltgate::monitor
