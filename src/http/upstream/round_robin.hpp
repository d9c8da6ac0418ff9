#pragma once

#include <bitset>
#include <cstddef>
#include <optional>
#include <vector>

#include "http/settings/limits.hpp"

namespace saltgate::http {

/// Whose turn it is among a list of upstreams, numbered from 0. One that failed has a cooldown.
class RoundRobin {
 public:
  using Tried = std::bitset<kMostUpstreams>;
  static constexpr Millis kCooldown = 10 * kSecond;

  explicit RoundRobin(std::size_t size) : cooldown_until_(size, kWorking) {}

  /// The next that is not in `tried`, to which it is added. One in its cooldown is chosen only
  /// when no other is left, since to try it is better than to refuse.
  std::optional<std::size_t> choose(Tried& tried, Millis now);
  /// True if it had been working.
  bool note_failure(std::size_t index, Millis now);
  void note_answer(std::size_t index) { cooldown_until_[index] = kWorking; }

 private:
  static constexpr Millis kWorking = 0;

  std::vector<Millis> cooldown_until_;
  std::size_t next_ = 0;
};

}  // namespace saltgate::http
