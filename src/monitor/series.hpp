#pragma once

#include <atomic>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "saltgate/time.hpp"

namespace saltgate::monitor {

/// Stands for the apps or routes that found no room. No route's pattern looks like it.
inline constexpr std::string_view kOverflow = "(other)";

struct Labels {
  std::string_view app;
  std::string_view route;
  std::string_view verdict;
  bool refused = false;

  auto operator<=>(const Labels&) const = default;
};

struct Series {
  std::string app;
  std::string route;
  std::string verdict;
  bool refused = false;
  /// Where each worker counts it.
  std::size_t number = 0;

  [[nodiscard]] Labels labels() const { return {app, route, verdict, refused}; }
};

/// Numbers label sets, for all threads and without a lock. It only grows, and only an addition
/// writes to it, so workers read it from their own caches. It holds names, not pointers into a
/// directory, and so outlasts them all.
class SeriesTable {
 public:
  /// Once `room` series exist, new ones lose their route; a quarter more, and their app too.
  explicit SeriesTable(std::size_t room);
  SeriesTable(const SeriesTable&) = delete;
  SeriesTable& operator=(const SeriesTable&) = delete;
  ~SeriesTable();

  /// Always below `capacity`.
  std::size_t number(Labels labels);
  [[nodiscard]] std::size_t capacity() const { return room_ + room_ / 4 + kOverflowSeries; }
  /// Whether only one set of labels is given this number.
  [[nodiscard]] bool is_exact(std::size_t number) const { return number < room_; }
  [[nodiscard]] std::vector<const Series*> all() const;

 private:
  /// Far more than there are verdicts.
  static constexpr std::size_t kOverflowSeries = 256;

  /// Adds it if there are fewer than `most`; else it may return null.
  const Series* find_or_add(const Labels& labels, std::size_t most);
  const Series* add(std::atomic<const Series*>& slot, const Labels& labels, std::size_t most);

  std::size_t room_;
  std::vector<std::atomic<const Series*>> slots_;
  std::atomic<std::size_t> size_ = 0;
};

/// Numbers that one thread adds to and any thread reads.
class Counters {
 public:
  explicit Counters(std::size_t size) : values_(size + 2 * kMargin) {}

  /// With a single writer, no locked instruction is needed.
  void add(std::size_t place, std::uint64_t amount = 1) {
    values_[kMargin + place].store(at(place) + amount, std::memory_order_relaxed);
  }
  [[nodiscard]] std::uint64_t at(std::size_t place) const {
    return values_[kMargin + place].load(std::memory_order_relaxed);
  }

 private:
  /// A cache line at each end keeps the neighbours out.
  static constexpr std::size_t kMargin = 8;

  std::vector<std::atomic<std::uint64_t>> values_;
};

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
