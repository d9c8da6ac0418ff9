#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "saltgate/signer.hpp"

namespace saltgate::cli {

/// The text as one word of a POSIX shell.
std::string shell_word(std::string_view text);

/// One line for a POSIX shell that sends exactly this request to `origin`, "http://host:port".
std::string curl_line(std::string_view origin, const OutgoingRequest& request);

/// The headers as curl takes them, with one that stops it adding a type that was not signed.
std::vector<std::string> curl_headers(const OutgoingRequest& request);

/// Whether the request carries a body, if only an empty one.
bool has_body(const OutgoingRequest& request);

}  // namespace saltgate::cli
