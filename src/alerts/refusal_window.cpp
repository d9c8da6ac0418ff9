#include "alerts/refusal_window.hpp"

#include <utility>

namespace saltgate::alerts {
namespace {

constexpr Millis kSlices = 10;

RefusalWindow::Counts by_subject(std::span<const monitor::CallCount> totals) {
  RefusalWindow::Counts counts;
  for (const monitor::CallCount& calls : totals) {
    if (calls.refused && !calls.app.empty()) {
      counts[{Kind::app_refusals, calls.app}][calls.verdict] += calls.count;
    }
    if (calls.refused && !calls.route.empty()) {
      counts[{Kind::route_refusals, calls.route}][calls.verdict] += calls.count;
    }
  }
  return counts;
}

}  // namespace

void RefusalWindow::skip(std::span<const monitor::CallCount> totals) {
  totals_ = by_subject(totals);
}

const RefusalWindow::Counts& RefusalWindow::advance(std::span<const monitor::CallCount> totals,
                                                    Millis window, Millis now) {
  // Slices from the future are left by a clock that stepped back.
  std::erase_if(slices_, [&](const Slice& s) { return s.start <= now - window || s.start > now; });
  if (slices_.empty() || now - slices_.back().start >= window / kSlices) {
    slices_.push_back({now, {}});
  }

  Counts latest = by_subject(totals);
  for (const auto& [subject, causes] : latest) {
    for (const auto& [cause, count] : causes) {
      if (const std::uint64_t before = totals_[subject][cause]; count > before) {
        slices_.back().counts[subject][cause] += count - before;
      }
    }
  }
  totals_ = std::move(latest);

  recent_.clear();
  for (const Slice& slice : slices_) {
    for (const auto& [subject, causes] : slice.counts) {
      for (const auto& [cause, count] : causes) {
        recent_[subject][cause] += count;
      }
    }
  }
  return recent_;
}

}  // namespace saltgate::alerts
