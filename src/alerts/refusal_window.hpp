#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <span>
#include <string>

#include "alerts/alert.hpp"
#include "monitor/monitor.hpp"

namespace saltgate::alerts {

/// Turns totals that run from the start into the refusals of the last while.
class RefusalWindow {
 public:
  /// For each app and each route, the refusals by their name.
  using Counts = std::map<Subject, std::map<std::string, std::uint64_t>>;

  /// A refusal is forgotten up to a tenth of the window early.
  const Counts& advance(std::span<const monitor::CallCount> totals, Millis window, Millis now);
  void skip(std::span<const monitor::CallCount> totals);

 private:
  struct Slice {
    Millis start;
    Counts counts;
  };

  Counts totals_;
  std::deque<Slice> slices_;
  /// The sum of the slices.
  Counts recent_;
};

}  // namespace saltgate::alerts
