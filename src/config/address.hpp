#pragma once

#include <string>
#include <string_view>

#include "config/settings.hpp"

// The parsers throw ConfigError, with the cure but without the text or its place.
namespace saltgate::config {

/// "host:port", "[::1]:port", or a port alone for loopback.
ListenAddress parse_listen(std::string_view text);

/// An upstream's URL, as "http://host:port".
std::string parse_upstream(std::string_view text);

/// A browser origin as browsers send it: in lower case and without a default port.
std::string parse_origin(std::string_view text);

/// "host:port", with an IPv6 address in brackets.
std::string to_string(const ListenAddress& address);
/// "http://host:port", or https.
std::string to_url(const ListenAddress& address, bool tls);

bool is_loopback(const ListenAddress& address);

}  // namespace saltgate::config
