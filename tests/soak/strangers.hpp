#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "base/descriptor.hpp"

namespace saltgate::soak {

/// One way to be a burden without knowing a secret.
struct Habit {
  std::string_view name;
  /// Of every twenty connections.
  std::size_t share;
  std::string bytes;
  /// So many of the last bytes are sent one a second, and the very last never.
  std::size_t dripped = 0;
  bool reads = true;

  std::uint64_t connections = 0;
  std::uint64_t bytes_sent = 0;
};

/// Connections to a loopback port, each with a habit. One that is answered or dropped comes back
/// within a second.
class Strangers {
 public:
  Strangers(std::uint16_t port, std::size_t count);

  void run(const std::stop_token& stop);
  [[nodiscard]] const std::vector<Habit>& habits() const { return habits_; }

 private:
  using Moment = std::chrono::steady_clock::time_point;

  struct Stranger {
    Habit* habit;
    Descriptor socket;
    std::size_t sent = 0;
    /// For its next connection, or its next drip.
    Moment due;
  };

  /// Connects if it is time to, and returns the events to wait for.
  short prepare(Stranger& stranger, Moment now) const;
  static void act(Stranger& stranger, short events, Moment now);

  std::uint16_t port_;
  std::vector<Habit> habits_;
  std::vector<Stranger> strangers_;
};

}  // namespace saltgate::soak
