#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "core/check.hpp"
#include "monitor/series.hpp"
#include "saltgate/request.hpp"
#include "saltgate/time.hpp"

namespace saltgate {
class Directory;
}

namespace saltgate::monitor {

class KeptRefusal;

/// A refusal as the worker has it.
struct SeenRefusal {
  const Request& request;
  const LocalizedRefusal& refusal;
  std::shared_ptr<const Directory> directory;
  Millis time = 0;
  std::string_view address;
  std::string_view app;
  std::string_view route;
};

/// Samples one worker's refusals, and hands them to another thread without a lock.
class RefusalSampler {
 public:
  /// How many refusals of one kind from one address are kept at once, and then how often one is.
  static constexpr Millis kBurst = 32;
  static constexpr Millis kPace = 250;

  /// So many may wait in all samplers together.
  static constexpr std::size_t kMostWaiting = 256;

  /// All samplers share the count of `waiting` refusals.
  explicit RefusalSampler(std::atomic<std::size_t>& waiting) : waiting_(waiting) {}

  /// For the worker. What is passed over is not copied.
  void offer(const SeenRefusal& seen);
  /// For one other thread at a time.
  void drain_into(std::vector<std::shared_ptr<KeptRefusal>>& out);
  [[nodiscard]] std::uint64_t skipped() const { return skipped_.load(); }

 private:
  bool admits(std::size_t source, std::size_t kind, Millis now);

  /// Until when each group of sources has spent its allowance.
  std::array<Millis, 1024> spent_until_{};
  std::array<std::shared_ptr<KeptRefusal>, kMostWaiting> ring_;
  std::atomic<std::size_t>& waiting_;
  std::atomic<std::uint64_t> skipped_ = 0;
  std::atomic<std::size_t> written_ = 0;
  alignas(64) std::atomic<std::size_t> read_ = 0;
};

/// The upper ends of the latency buckets, in microseconds.
inline constexpr std::array<std::int64_t, 14> kLatencyBounds = {
    100,    250,    500,     1'000,   2'500,     5'000,     10'000,
    25'000, 50'000, 100'000, 250'000, 1'000'000, 2'500'000, 10'000'000};
/// A histogram's counters: one for each bound, one for the rest, and the sum.
inline constexpr std::size_t kHistogramSize = kLatencyBounds.size() + 2;

/// Each has its own room, so that what unauthenticated clients send cannot crowd out what apps
/// send.
struct Tables {
  /// Calls whose signature held.
  SeriesTable authenticated{16'000};
  /// All other calls, without an app.
  SeriesTable unauthenticated{4'000};
  /// The same calls again, by the app that they named. Never for metrics.
  SeriesTable by_claimed_app{8'000};
  SeriesTable latency{500};
  std::atomic<std::size_t> waiting_refusals = 0;
};

struct FinishedCall {
  /// The app and the route are the directory's, never the request's own text.
  Labels labels;
  /// Whether the app's signature held.
  bool authenticated = false;
  std::chrono::microseconds took{};
};

/// What one worker records. It takes no lock, and writes only memory of its own.
class Recorder {
 public:
  explicit Recorder(Tables& tables);

  void count(const FinishedCall& call);

  Counters authenticated;
  Counters unauthenticated;
  Counters by_claimed_app;
  Counters latency;
  RefusalSampler refusals;

 private:
  std::size_t find_histogram(const Labels& labels);

  Tables& tables_;
  /// For each authenticated series, its histogram's number plus 1, or 0. It saves a second look-up.
  std::vector<std::uint16_t> histograms_;
};

}  // namespace saltgate::monitor
