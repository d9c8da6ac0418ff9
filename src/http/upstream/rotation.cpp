#include "http/upstream/rotation.hpp"

#include <utility>

namespace saltgate::http {

std::optional<std::size_t> Rotation::choose(Tried& tried, Millis now) {
  for (const bool even_resting : {false, true}) {
    for (std::size_t left = rests_until_.size(); left > 0; --left) {
      const std::size_t index = next_;
      next_ = index + 1 == rests_until_.size() ? 0 : index + 1;
      Millis& until = rests_until_[index];
      if (!tried[index] && (even_resting || until <= now)) {
        // One request finds out whether it is back, and the others stay away meanwhile.
        until = until == kWorking ? kWorking : now + kRest;
        tried[index] = true;
        return index;
      }
    }
  }
  return std::nullopt;
}

bool Rotation::note_failure(std::size_t index, Millis now) {
  return std::exchange(rests_until_[index], now + kRest) == kWorking;
}

}  // namespace saltgate::http
