#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "http/net/buffer.hpp"
#include "saltgate/request.hpp"

// The pieces of a message as they go on the wire.
namespace saltgate::http {

inline constexpr std::string_view kLineEnd = "\r\n";
inline constexpr std::string_view kChunkedField = "Transfer-Encoding: chunked\r\n";
inline constexpr std::string_view kUpgradeFields = "Connection: Upgrade\r\nUpgrade: websocket\r\n";
inline constexpr std::string_view kLastChunk = "0\r\n\r\n";

void write_number(Buffer& out, std::uint64_t number, int base = 10);
void write_date(Buffer& out);
void write_content_length(Buffer& out, std::uint64_t length);

/// For a field that the parser has passed.
inline void write_field(Buffer& out, const Header& field) {
  out.append(field.name, ": ", field.value, kLineEnd);
}

/// For fields from a handler. Control characters in a value become spaces. A field is left out if
/// its name is no token, or if it is ours to write: framing, hop-by-hop, `Host` and `Date`.
void write_added_fields(Buffer& out, std::span<const Header> fields);

/// `part` must not be empty.
void write_body_part(Buffer& out, std::string_view part, bool chunked);

}  // namespace saltgate::http
