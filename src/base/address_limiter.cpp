#include "base/address_limiter.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <limits>

#include "base/network.hpp"
#include "crypto/digest.hpp"
#include "crypto/random.hpp"

namespace saltgate {

AddressLimiter::AddressLimiter(std::int64_t calls_a_minute, std::size_t counters)
    : seed_(random_hex(16)), counters_(counters) {
  set_limit(calls_a_minute);
}

void AddressLimiter::set_limit(std::int64_t calls_a_minute) {
  limit_ = static_cast<std::uint32_t>(
      std::clamp<std::int64_t>(calls_a_minute, 0, std::numeric_limits<std::uint32_t>::max()));
}

std::optional<Millis> AddressLimiter::add(std::uint64_t calls, std::string_view address,
                                          Millis now) {
  constexpr std::uint32_t kWindowSeconds = 60;
  const Ip network = client_network(address);
  const Digest hash =
      digest(Algorithm::sha256, std::array<std::string_view, 2>{seed_, network.view()});
  std::size_t place = 0;
  std::memcpy(&place, hash.storage.data(), sizeof place);
  std::atomic<std::uint64_t>& counter = counters_[place % counters_.size()];

  const auto second = static_cast<std::uint32_t>(now / kSecond);
  std::uint64_t seen = counter.load(std::memory_order_relaxed);
  for (;;) {
    // Signed, since another thread may have read the clock just after us.
    const auto age = static_cast<std::int32_t>(second - static_cast<std::uint32_t>(seen >> 32U));
    const bool current = static_cast<std::uint32_t>(std::abs(std::int64_t{age})) < kWindowSeconds;
    const std::uint64_t window = current ? seen : std::uint64_t{second} << 32U;
    if (static_cast<std::uint32_t>(window) >= limit_) {
      return (now / kSecond - (current ? age : 0) + kWindowSeconds) * kSecond;
    }
    if (calls == 0 ||
        counter.compare_exchange_weak(seen, window + calls, std::memory_order_relaxed)) {
      return std::nullopt;
    }
  }
}

}  // namespace saltgate
