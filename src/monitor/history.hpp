#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <unordered_map>
#include <vector>

#include "monitor/series.hpp"
#include "saltgate/time.hpp"

namespace saltgate::monitor {

inline constexpr Millis kHistoryStep = 10 * kSecond;

/// `app` and `route` are from the directory. They are empty if unknown, or past a bound.
struct CallCount {
  /// The app that the calls named. Those that were refused may not have come from it.
  std::string app;
  std::string route;
  /// "ok", "issued" and the like, or a refusal's name.
  std::string verdict;
  bool refused = false;
  std::uint64_t count = 0;
};

/// The calls of one step of time, which starts at `time`.
struct Period {
  Millis time = 0;
  std::vector<CallCount> counts;
};

struct Reading {
  const Series* series;
  std::uint64_t count;
};

/// Adds up the readings that have the same labels, once the overflow's are made empty.
std::vector<CallCount> to_counts(const std::vector<Reading>& readings);

/// Turns running totals into counts for each step of the last hour. For one thread at a time.
class History {
 public:
  struct Step {
    Millis time;
    std::vector<Reading> readings;
  };

  explicit History(Millis now) : step_start_(step_of(now)) {}

  /// Whether the running step is over, and `close_step` is due.
  [[nodiscard]] bool is_due(Millis now) const { return step_of(now) != step_start_; }
  void close_step(const std::vector<Reading>& totals, Millis now);
  /// The last hour's, with the running one up to these totals.
  [[nodiscard]] std::vector<Step> steps(const std::vector<Reading>& totals);

 private:
  static Millis step_of(Millis time) { return time - time % kHistoryStep; }
  std::vector<Reading> growth(const std::vector<Reading>& totals);

  Millis step_start_;
  std::deque<Step> steps_;
  std::unordered_map<const Series*, std::uint64_t> at_step_start_;
  /// For each verdict, what stands for the series that are not among a step's busiest.
  std::unordered_map<std::string, Series> remainders_;
};

}  // namespace saltgate::monitor
