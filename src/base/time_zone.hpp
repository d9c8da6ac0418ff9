#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "saltgate/time.hpp"

namespace saltgate {

/// The rules of a place's clocks. Cheap to copy, and safe to share between threads.
class TimeZone {
 public:
  /// The system's zone.
  TimeZone();

  /// A zone of the IANA database, such as "Asia/Shanghai" or "UTC"; nothing for an unknown name.
  static std::optional<TimeZone> named(std::string_view name);

  /// A zone that keeps for ever the offset that this one has at `moment`.
  [[nodiscard]] TimeZone fixed_at(Millis moment) const;

  /// The first moment of the day after that of `now`.
  [[nodiscard]] Millis next_midnight(Millis now) const;

  /// Reads "2030-01-31" (that day's first moment), "2030-01-31 08:00" and
  /// "2030-01-31T08:00:00.5+08:00". Without an offset, the time is this zone's.
  [[nodiscard]] std::optional<Millis> parse(std::string_view text) const;

  /// RFC 3339, with a fraction only if there is one: "2030-01-31T08:00:00+08:00".
  [[nodiscard]] std::string format(Millis moment) const;

  bool operator==(const TimeZone& other) const;

 private:
  struct Rules;
  explicit TimeZone(std::shared_ptr<const Rules> rules) : rules_(std::move(rules)) {}

  std::shared_ptr<const Rules> rules_;
};

}  // namespace saltgate
