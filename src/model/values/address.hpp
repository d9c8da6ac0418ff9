#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/url.hpp"

// Values that name a host. The `parse_` functions throw ValueError.
namespace saltgate::model {

/// "host" or "host:port" and nothing more, in lower case. A host of digits is an IPv4 address.
std::optional<UrlParts> split_authority(std::string_view text);

/// An upstream's URL, as "http://host:port".
std::string parse_upstream(std::string_view text);

/// A browser origin as browsers send it: in lower case and without a default port.
std::string parse_origin(std::string_view text);

/// An http or https URL in ASCII, with no user, space or fragment.
bool is_web_url(std::string_view url);

}  // namespace saltgate::model
