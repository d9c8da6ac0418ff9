#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

// Base64 in the standard alphabet (RFC 4648).
namespace saltgate {

/// With padding.
void append_base64(std::string& out, std::string_view bytes);

/// Decodes into `out`. Padding may be left out. Nothing for other text, or if `out` is too small.
std::optional<std::string_view> decode_base64(std::string_view text, std::span<char> out);

}  // namespace saltgate
