#pragma once

#include <string>
#include <string_view>

#include "config/settings.hpp"

namespace saltgate::config {

/// "host:port", "[::1]:port", or a port alone for loopback. Throws model::ValueError.
ListenAddress parse_listen(std::string_view text);

/// "host:port", with an IPv6 address in brackets.
std::string to_string(const ListenAddress& address);
/// "http://host:port", or https.
std::string to_url(const ListenAddress& address, bool tls);

bool is_loopback(const ListenAddress& address);

}  // namespace saltgate::config
