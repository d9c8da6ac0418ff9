#include "base/network.hpp"

#include <arpa/inet.h>

#include <algorithm>
#include <cstddef>

#include "text/strings.hpp"

namespace saltgate {
namespace {

constexpr std::size_t kMappedBytes = 12;
constexpr unsigned kMappedBits = 96;
constexpr unsigned kAllBits = 128;

Ip masked(Ip address, unsigned bits) {
  for (std::uint8_t& byte : address.bytes) {
    const unsigned kept = std::min(bits, 8U);
    byte = static_cast<std::uint8_t>(byte & (0xff00U >> kept));
    bits -= kept;
  }
  return address;
}

}  // namespace

std::optional<Ip> Ip::parse(std::string_view text) {
  std::array<char, INET6_ADDRSTRLEN> terminated{};
  if (text.size() >= terminated.size() || text.find('\0') != std::string_view::npos) {
    return std::nullopt;
  }
  std::ranges::copy(text, terminated.begin());
  Ip address = any_v4();
  if (inet_pton(AF_INET, terminated.data(), &address.bytes[kMappedBytes]) == 1 ||
      inet_pton(AF_INET6, terminated.data(), address.bytes.data()) == 1) {
    return address;
  }
  return std::nullopt;
}

bool Ip::is_v4() const {
  return view().starts_with(any_v4().view().substr(0, kMappedBytes));
}

std::string Ip::text() const {
  std::array<char, INET6_ADDRSTRLEN> out{};
  inet_ntop(is_v4() ? AF_INET : AF_INET6, &bytes[is_v4() ? kMappedBytes : 0], out.data(),
            out.size());
  return out.data();
}

std::optional<Network> Network::parse(std::string_view text) {
  const std::size_t slash = text.find('/');
  const std::optional<Ip> first = Ip::parse(text.substr(0, slash));
  if (!first) {
    return std::nullopt;
  }
  if (slash == std::string_view::npos) {
    return Network{*first};
  }
  const unsigned implied = text.find(':') == std::string_view::npos ? kMappedBits : 0;
  const auto bits = parse_number<unsigned>(text.substr(slash + 1));
  if (!bits || *bits > kAllBits - implied || masked(*first, implied + *bits) != *first) {
    return std::nullopt;
  }
  return Network{*first, implied + *bits};
}

bool Network::contains(const Ip& address) const {
  return address.is_v4() == first.is_v4() && masked(address, prefix_bits) == first;
}

bool Network::is_everything() const {
  return prefix_bits == (first.is_v4() ? kMappedBits : 0);
}

Ip client_network(std::string_view address) {
  const Ip ip = Ip::parse(take_until(address, '%')).value_or(Ip());
  return ip.is_v4() ? ip : masked(ip, kAllBits / 2);
}

}  // namespace saltgate
