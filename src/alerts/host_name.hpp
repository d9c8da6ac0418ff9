#pragma once

#include <string>
#include <string_view>

namespace saltgate::alerts {

/// This host's name, in letters, digits, dots and hyphens.
std::string host_name();

/// For EHLO, which takes no bare host name: the name if it has a domain, and otherwise one of this
/// host's addresses as a literal (RFC 5321, 4.1.4). It asks no name server.
std::string greeting_name(std::string_view host);

}  // namespace saltgate::alerts
