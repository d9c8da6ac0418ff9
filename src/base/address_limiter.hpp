#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "saltgate/time.hpp"

namespace saltgate {

/// Limits the calls a minute from each address, in fixed memory and with no lock. Addresses share a
/// counter only by a chance that clients cannot steer. An IPv6 network (/64) is one address.
class AddressLimiter {
 public:
  /// With one counter, it limits the total of all addresses.
  explicit AddressLimiter(std::int64_t calls_a_minute, std::size_t counters = 65536);

  /// Any thread may call it. What has been counted stays.
  void set_limit(std::int64_t calls_a_minute);
  /// Counts one call. If it is over the limit, returns when to try again.
  std::optional<Millis> count(std::string_view address, Millis now) { return add(1, address, now); }
  /// When to try again, if one more call would be over the limit. It counts nothing.
  std::optional<Millis> spent_until(std::string_view address, Millis now) {
    return add(0, address, now);
  }

 private:
  std::optional<Millis> add(std::uint64_t calls, std::string_view address, Millis now);

  std::atomic<std::uint32_t> limit_ = 0;
  std::string seed_;
  /// The second in which the window began, above the count.
  std::vector<std::atomic<std::uint64_t>> counters_;
};

}  // namespace saltgate
