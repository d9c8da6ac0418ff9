#include "alerts/host_name.hpp"

#include <arpa/inet.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <span>

#include "base/descriptor.hpp"
#include "text/strings.hpp"

namespace saltgate::alerts {
namespace {

// Not by getifaddrs, whose netlink socket the systemd unit forbids.
std::string own_address() {
  std::array<ifreq, 32> interfaces{};
  ifconf list{};
  list.ifc_len = sizeof interfaces;
  list.ifc_req = interfaces.data();
  const Descriptor any(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  const int filled = ioctl(any.get(), SIOCGIFCONF, &list) == 0 ? list.ifc_len : 0;
  for (const ifreq& each :
       std::span(interfaces).first(static_cast<std::size_t>(filled) / sizeof(ifreq))) {
    sockaddr_in address{};
    std::memcpy(&address, &each.ifr_addr, sizeof address);
    std::array<char, INET_ADDRSTRLEN> text{};
    if (inet_ntop(AF_INET, &address.sin_addr, text.data(), text.size()) != nullptr &&
        !std::string_view(text.data()).starts_with("127.")) {
      return text.data();
    }
  }
  return "127.0.0.1";
}

}  // namespace

std::string host_name() {
  std::array<char, 256> buffer{};
  std::string name = gethostname(buffer.data(), buffer.size() - 1) == 0 ? buffer.data() : "";
  std::erase_if(name, [](char c) { return !is_alphanumeric(c) && !contains(".-", c); });
  return name;
}

std::string greeting_name(std::string_view host) {
  host = trim(host, ".");
  const bool has_domain = contains(host, '.') && !is_digit(host.back());
  return has_domain ? std::string(host) : concat('[', own_address(), ']');
}

}  // namespace saltgate::alerts
