#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace saltgate {

/// An IPv6 address, or an IPv4 one mapped into IPv6.
struct Ip {
  std::array<std::uint8_t, 16> bytes{};

  static constexpr Ip any_v4() { return {{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff}}; }
  static std::optional<Ip> parse(std::string_view text);
  [[nodiscard]] bool is_v4() const;
  /// IPv4 is never shown mapped.
  [[nodiscard]] std::string text() const;
  [[nodiscard]] std::string_view view() const {
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
  }
  bool operator==(const Ip&) const = default;
};

/// A range of addresses. An IPv6 range holds no IPv4 address.
struct Network {
  Ip first;
  /// Of the 128, for IPv4 too.
  unsigned prefix_bits = 128;

  /// "10.0.0.0/8", "fd00::/8" or a lone address. No bit may be set beyond the prefix.
  static std::optional<Network> parse(std::string_view text);
  [[nodiscard]] bool contains(const Ip& address) const;
  /// All of IPv4, or all of IPv6.
  [[nodiscard]] bool is_everything() const;
  bool operator==(const Network&) const = default;
};

/// What one client can send from: an IPv4 address, or an IPv6 /64. All zeros for what is neither.
Ip client_network(std::string_view address);

}  // namespace saltgate
