#include "http/upstream/round_robin.hpp"

#include <utility>

namespace saltgate::http {

std::optional<std::size_t> RoundRobin::choose(Tried& tried, Millis now) {
  for (const bool even_cooling : {false, true}) {
    for (std::size_t left = cooldown_until_.size(); left > 0; --left) {
      const std::size_t index = next_;
      next_ = index + 1 == cooldown_until_.size() ? 0 : index + 1;
      Millis& until = cooldown_until_[index];
      if (!tried[index] && (even_cooling || until <= now)) {
        // One request finds out whether it is back, and the others stay away meanwhile.
        until = until == kWorking ? kWorking : now + kCooldown;
        tried[index] = true;
        return index;
      }
    }
  }
  return std::nullopt;
}

bool RoundRobin::note_failure(std::size_t index, Millis now) {
  return std::exchange(cooldown_until_[index], now + kCooldown) == kWorking;
}

}  // namespace saltgate::http
