#include "monitor/series.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <functional>
#include <map>
#include <memory>

namespace saltgate::monitor {
namespace {

/// A word at a time. The labels are the operator's own, so it need not withstand an attacker.
std::size_t hash_of(const Labels& labels) {
  std::uint64_t hash = 0;
  const auto mix = [&hash](std::uint64_t word) {
    hash = (hash ^ word) * 0x9e3779b97f4a7c15U;
    hash ^= hash >> 32U;
  };
  for (const std::string_view text : {labels.app, labels.route, labels.verdict}) {
    std::uint64_t word = 0;
    if (text.size() < sizeof word) {
      for (const char letter : text) {
        word = word << 8U | static_cast<unsigned char>(letter);
      }
      mix(word);
      continue;
    }
    for (std::size_t at = 0; at < text.size(); at += sizeof word) {
      std::memcpy(&word, &text[std::min(at, text.size() - sizeof word)], sizeof word);
      mix(word);
    }
  }
  return hash;
}

constexpr std::size_t kBusiest = 500;
constexpr Millis kKept = 60 * kMinute;

std::string_view known(std::string_view label) {
  return label == kOverflow ? "" : label;
}

}  // namespace

SeriesTable::SeriesTable(std::size_t room) : room_(room), slots_(std::bit_ceil(2 * capacity())) {}

SeriesTable::~SeriesTable() {
  for (const auto& slot : slots_) {
    delete slot.load();
  }
}

std::size_t SeriesTable::number(Labels labels) {
  const Series* series = find_or_add(labels, room_);
  if (series == nullptr) {
    labels.route = kOverflow;
    series = find_or_add(labels, capacity() - kOverflowSeries);
  }
  if (series == nullptr) {
    labels.app = labels.app.empty() ? "" : kOverflow;
    series = find_or_add(labels, capacity() - 1);
  }
  // The last number is no series', so even a call that fits nowhere can be counted safely.
  return series != nullptr ? series->number : capacity() - 1;
}

const Series* SeriesTable::find_or_add(const Labels& labels, std::size_t most) {
  for (std::size_t place = hash_of(labels);; ++place) {
    std::atomic<const Series*>& slot = slots_[place & (slots_.size() - 1)];
    const Series* series = slot.load(std::memory_order_acquire);
    if (series == nullptr) {
      series = add(slot, labels, most);
    }
    if (series == nullptr || series->labels() == labels) {
      return series;
    }
  }
}

// Returns what the slot then holds, which another thread may have put there first.
const Series* SeriesTable::add(std::atomic<const Series*>& slot, const Labels& labels,
                               std::size_t most) {
  std::size_t number = size_.load();
  do {
    if (number >= most) {
      return nullptr;
    }
  } while (!size_.compare_exchange_weak(number, number + 1));
  auto series =
      std::make_unique<Series>(Series{std::string(labels.app), std::string(labels.route),
                                      std::string(labels.verdict), labels.refused, number});
  const Series* rival = nullptr;
  return slot.compare_exchange_strong(rival, series.get()) ? series.release() : rival;
}

std::vector<const Series*> SeriesTable::all() const {
  std::vector<const Series*> found;
  for (const auto& slot : slots_) {
    if (const Series* series = slot.load(std::memory_order_acquire)) {
      found.push_back(series);
    }
  }
  return found;
}

std::vector<CallCount> to_counts(const std::vector<Reading>& readings) {
  std::map<Labels, std::uint64_t> sums;
  for (const auto& [series, count] : readings) {
    sums[{known(series->app), known(series->route), series->verdict, series->refused}] += count;
  }
  std::vector<CallCount> counts;
  counts.reserve(sums.size());
  for (const auto& [labels, count] : sums) {
    const auto& [app, route, verdict, refused] = labels;
    counts.push_back({std::string(app), std::string(route), std::string(verdict), refused, count});
  }
  return counts;
}

std::vector<Reading> History::growth(const std::vector<Reading>& totals) {
  std::vector<Reading> grown;
  for (const auto& [series, count] : totals) {
    if (const std::uint64_t added = count - at_step_start_[series]) {
      grown.push_back({series, added});
    }
  }
  std::ranges::sort(grown, std::greater(), &Reading::count);
  std::map<std::string_view, Reading> rest;
  for (; grown.size() > kBusiest; grown.pop_back()) {
    const Series& series = *grown.back().series;
    const Series remainder{.verdict = series.verdict, .refused = series.refused};
    Reading& sum = rest[series.verdict];
    sum.series = &remainders_.try_emplace(series.verdict, remainder).first->second;
    sum.count += grown.back().count;
  }
  for (const auto& [verdict, sum] : rest) {
    grown.push_back(sum);
  }
  grown.shrink_to_fit();
  return grown;
}

void History::close_step(const std::vector<Reading>& totals, Millis now) {
  steps_.push_back({step_start_, growth(totals)});
  for (const auto& [series, count] : totals) {
    at_step_start_[series] = count;
  }
  step_start_ = step_of(now);
  // A step lies ahead if the clock was set back.
  std::erase_if(steps_, [&](const Step& step) {
    return step.time <= step_start_ - kKept || step.time >= step_start_;
  });
}

std::vector<History::Step> History::steps(const std::vector<Reading>& totals) {
  std::vector<Step> all;
  for (Millis time = step_start_ - kKept + kHistoryStep; time <= step_start_;
       time += kHistoryStep) {
    all.push_back({time});
  }
  for (const Step& step : steps_) {
    all[static_cast<std::size_t>((step.time - all.front().time) / kHistoryStep)] = step;
  }
  all.back().readings = growth(totals);
  return all;
}

}  // namespace saltgate::monitor
