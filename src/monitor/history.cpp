#include "monitor/history.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <string_view>
#include <tuple>

namespace saltgate::monitor {
namespace {

constexpr std::size_t kBusiest = 500;
constexpr Millis kKept = 60 * kMinute;

std::string_view known(std::string_view label) {
  return label == kOverflow ? "" : label;
}

}  // namespace

std::vector<CallCount> to_counts(const std::vector<Reading>& readings) {
  std::map<std::tuple<std::string_view, std::string_view, std::string_view, bool>, std::uint64_t>
      sums;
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
