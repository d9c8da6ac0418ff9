#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace saltgate::monitor {

/// Stands for the apps or routes that found no room. No route's pattern looks like it.
inline constexpr std::string_view kOverflow = "(other)";

struct Labels {
  std::string_view app;
  std::string_view route;
  std::string_view verdict;
  bool refused = false;

  bool operator==(const Labels&) const = default;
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

}  // namespace saltgate::monitor
