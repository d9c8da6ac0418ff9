#pragma once

#include <cstddef>

#include "saltgate/time.hpp"

namespace saltgate::http {

/// In one list.
inline constexpr std::size_t kMostUpstreams = 64;

/// A body up to this size goes ahead of larger ones when memory is short.
inline constexpr std::size_t kSmallBodyBytes = std::size_t{64} * 1024;

struct Limits {
  std::size_t header_bytes = std::size_t{32} * 1024;
  std::size_t header_fields = 100;
  /// For the whole head, from its first byte.
  Millis header_timeout = 10 * kSecond;
  /// For each read of a request body from, or write of a reply to, the client.
  Millis client_timeout = 60 * kSecond;
  Millis connect_timeout = 5 * kSecond;
  /// For each read from, or write to, the upstream.
  Millis upstream_timeout = 60 * kSecond;
  /// Between requests on a kept connection, and between bytes on a WebSocket.
  Millis idle_timeout = 75 * kSecond;
  /// For the whole of a body that is held.
  Millis body_timeout = 5 * kMinute;
  /// For all connections together.
  std::size_t buffered_bytes = std::size_t{256} * 1024 * 1024;
  std::size_t connections = 50'000;
};

}  // namespace saltgate::http
