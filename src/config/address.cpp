#include "config/address.hpp"

#include "model/values/address.hpp"
#include "model/values/parse.hpp"
#include "text/strings.hpp"

namespace saltgate::config {

ListenAddress parse_listen(std::string_view text) {
  if (const auto port = parse_number<std::uint16_t>(trim(text))) {
    return {.port = *port};
  }
  const auto address = model::split_authority(trim(text));
  if (!address || !address->port) {
    throw model::file_error(
        "must be HOST:PORT, such as 127.0.0.1:8080, or 0.0.0.0:8080 for every interface");
  }
  return {address->host, *address->port};
}

std::string to_string(const ListenAddress& address) {
  return join_host(address.host, address.port);
}

std::string to_url(const ListenAddress& address, bool tls) {
  return concat(tls ? "https://" : "http://", to_string(address));
}

// Once parsed, a host of digits and dots is an IPv4 address.
bool is_loopback(const ListenAddress& address) {
  const std::string& host = address.host;
  return host == "localhost" || host == "::1" ||
         (host.starts_with("127.") && host.find_first_not_of("0123456789.") == std::string::npos);
}

}  // namespace saltgate::config
