#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "saltgate/time.hpp"

// What the gateway has seen, for metrics, alerts and the console.
namespace saltgate::monitor {

/// `app` and `route` are names from the directory, or empty.
struct CallCount {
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

struct RefusedCall {
  std::uint64_t id = 0;
  Millis time = 0;
  std::string address;
  std::string app;
  std::string route;
  std::string method;
  std::string path;
  std::string error;
  int status = 0;
  std::string cause;
};

class Monitor {
 public:
  /// One worker's way to record its calls.
  class Lane;

  /// Any thread may ask for these. The counts run from the start.
  [[nodiscard]] std::vector<CallCount> totals() const;
  /// The last hour, oldest first, in steps of `kStep`.
  [[nodiscard]] std::vector<Period> history() const;
  /// Newest first.
  [[nodiscard]] std::vector<RefusedCall> refusals() const;

  static constexpr Millis kStep = 10 * kSecond;
};

}  // namespace saltgate::monitor
