#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/routing/directory.hpp"
#include "explain/diagnosis.hpp"
#include "monitor/health.hpp"
#include "saltgate/time.hpp"

// What the gateway has seen, for metrics, alerts and the console.
namespace saltgate::monitor {

class Recorder;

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

/// Safe to show to an operator, but a client's own text: `method`, `path` and `cause` hold any
/// bytes.
struct RefusedCall {
  std::uint64_t id = 0;
  Millis time = 0;
  std::string address;
  /// The app that it named, if the directory has it.
  std::string app;
  std::string route;
  std::string method;
  std::string path;
  std::string error;
  int status = 0;
  Message cause;
};

struct ExplainedRefusal {
  RefusedCall call;
  /// As HTTP, with whatever is confidential masked.
  std::string request;
  /// Unset if the request's head could not be read or kept whole.
  std::optional<explain::Diagnosis> diagnosis;
};

/// Any thread may call any function. None makes a worker wait.
class Monitor {
 public:
  static constexpr Millis kStep = 10 * kSecond;

  explicit Monitor(Clock clock);
  ~Monitor();

  /// One worker's way to record its calls, valid for as long as the monitor.
  Recorder& add_recorder();

  /// Since the start, so no count ever falls. Each app, route and verdict comes once.
  [[nodiscard]] std::vector<CallCount> totals() const;
  /// The last hour, oldest first, in steps of `kStep`; the last step is still running. Within a
  /// step, only the 500 busiest counts keep their app and route.
  [[nodiscard]] std::vector<Period> history() const;
  /// Newest first.
  [[nodiscard]] std::vector<RefusedCall> refusals() const;
  /// Unset if it is no longer kept. It can take a second. `directory` is the one now in force.
  [[nodiscard]] std::optional<ExplainedRefusal> refusal(std::uint64_t id,
                                                        const Directory& directory) const;

 private:
  friend std::string metrics_text(const Monitor& monitor, const Health& health);

  struct Impl;
  std::unique_ptr<Impl> impl_;
};

inline constexpr std::string_view kMetricsType = "text/plain; version=0.0.4; charset=utf-8";

/// Everything in Prometheus's text format.
std::string metrics_text(const Monitor& monitor, const Health& health);

}  // namespace saltgate::monitor
