#include "http/net/address.hpp"

#include <netdb.h>
#include <netinet/in.h>

#include <bit>
#include <cstring>
#include <memory>

#include "base/network.hpp"

namespace saltgate::http {
namespace {

template <typename Family>
Family as(const Address& address) {
  Family family{};
  std::memcpy(&family, &address.storage, sizeof family);
  return family;
}

}  // namespace

unsigned Address::port() const {
  return ntohs(storage.ss_family == AF_INET ? as<sockaddr_in>(*this).sin_port
                                            : as<sockaddr_in6>(*this).sin6_port);
}

std::string Address::ip() const {
  Ip ip = Ip::any_v4();
  if (storage.ss_family == AF_INET) {
    const in_addr v4 = as<sockaddr_in>(*this).sin_addr;
    std::memcpy(&ip.bytes[sizeof ip - sizeof v4], &v4, sizeof v4);
  } else {
    ip = std::bit_cast<Ip>(as<sockaddr_in6>(*this).sin6_addr);
  }
  return ip.text();
}

bool Address::operator==(const Address& other) const {
  return size == other.size && std::memcmp(raw(), other.raw(), size) == 0;
}

std::vector<Address> look_up(std::string host, const std::string& port, Lookup lookup) {
  if (host.starts_with('[') && host.ends_with(']')) {
    host = host.substr(1, host.size() - 2);
  }
  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  hints.ai_flags = AI_NUMERICSERV | (lookup == Lookup::numeric_only ? AI_NUMERICHOST : 0);
  addrinfo* found = nullptr;
  if (getaddrinfo(host.c_str(), port.c_str(), &hints, &found) != 0) {
    return {};
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(found, freeaddrinfo);
  std::vector<Address> addresses;
  for (const int family : {AF_INET, AF_INET6}) {
    for (const addrinfo* entry = found; entry != nullptr; entry = entry->ai_next) {
      if (entry->ai_family == family) {
        Address& address = addresses.emplace_back();
        address.size = entry->ai_addrlen;
        std::memcpy(&address.storage, entry->ai_addr, address.size);
      }
    }
  }
  return addresses;
}

}  // namespace saltgate::http
