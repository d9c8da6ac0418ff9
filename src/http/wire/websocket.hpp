#pragma once

#include <string_view>

#include "http/wire/head.hpp"

// The opening handshake of RFC 6455, section 4.
namespace saltgate::http {

inline constexpr std::string_view kUpgradeFields = "Connection: Upgrade\r\nUpgrade: websocket\r\n";

bool asks_for_websocket(const Head& request);

/// Whether a 101 comes from a WebSocket server that has read this request's key. A server that was
/// merely led to say 101 would go on reading requests, which nobody would check.
bool accepts_websocket(const Head& reply, const Head& request);

}  // namespace saltgate::http
