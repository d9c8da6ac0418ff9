#pragma once

#include <sys/socket.h>

#include <string>
#include <vector>

namespace saltgate::http {

/// An IPv4 or IPv6 address and a port.
struct Address {
  sockaddr_storage storage{};
  socklen_t size = sizeof storage;

  [[nodiscard]] sockaddr* raw() { return reinterpret_cast<sockaddr*>(&storage); }
  [[nodiscard]] const sockaddr* raw() const { return reinterpret_cast<const sockaddr*>(&storage); }
  [[nodiscard]] unsigned port() const;
  /// Without the port. IPv4 is never shown mapped into IPv6.
  [[nodiscard]] std::string ip() const;
  bool operator==(const Address& other) const;
};

enum class Lookup { numeric_only, may_block };

/// The addresses of a host, IPv4 first; none if it is unknown. IPv6 may stand in brackets.
std::vector<Address> look_up(std::string host, const std::string& port, Lookup lookup);

}  // namespace saltgate::http
