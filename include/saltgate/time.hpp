#pragma once

#include <chrono>
#include <cstdint>
#include <functional>

namespace saltgate {

/// Milliseconds: a duration, or a moment counted from the Unix epoch.
using Millis = std::int64_t;

inline constexpr Millis kSecond = 1000;
inline constexpr Millis kMinute = 60 * kSecond;
inline constexpr Millis kHour = 60 * kMinute;
inline constexpr Millis kDay = 24 * kHour;

/// A source of the current time. It may be called from several threads at once.
using Clock = std::function<Millis()>;

inline Millis system_time() {
  const auto since_epoch = std::chrono::system_clock::now().time_since_epoch();
  return std::chrono::duration_cast<std::chrono::milliseconds>(since_epoch).count();
}

}  // namespace saltgate
