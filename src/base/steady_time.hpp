#pragma once

#include <chrono>

#include "saltgate/time.hpp"

namespace saltgate {

/// For deadlines, which must not move when the clock is set.
inline Millis steady_time() {
  const auto elapsed = std::chrono::steady_clock::now().time_since_epoch();
  return std::chrono::duration_cast<std::chrono::milliseconds>(elapsed).count();
}

}  // namespace saltgate
