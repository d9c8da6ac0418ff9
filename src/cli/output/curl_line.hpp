#pragma once

#include <string>
#include <string_view>

#include "saltgate/signer.hpp"

namespace saltgate::cli {

/// The text as one word of a POSIX shell.
std::string shell_word(std::string_view text);

/// One line for a POSIX shell that sends exactly this request to `origin`, "http://host:port".
std::string curl_line(std::string_view origin, const OutgoingRequest& request);

}  // namespace saltgate::cli
