#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "explain/capture.hpp"

// The parts of `read_capture`. All throw CaptureError.
namespace saltgate::explain {

Capture read_raw_http(std::string_view text);
Capture read_curl(std::string_view command);

/// The arguments of the first command in the text, which is for bash or for Windows' cmd.
std::vector<std::string> shell_words(std::string_view command);

}  // namespace saltgate::explain
