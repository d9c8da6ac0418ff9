#pragma once

#include <cstddef>
#include <list>
#include <memory>
#include <string>
#include <vector>

#include "http/upstream/upstream.hpp"

namespace saltgate::http {

/// What a worker knows of one upstream server.
struct Origin {
  std::string authority;
  std::string host;
  std::string port;
  std::vector<Address> addresses;
  /// Null for http.
  std::shared_ptr<const TlsContext> tls;
  bool is_numeric = false;
  bool resolving = false;
  Millis asked_at = 0;
  Millis resolve_at = 0;
  /// Counts the changes of `addresses`.
  unsigned edition = 0;
  /// The address that last took a connection.
  std::size_t preferred = 0;
  std::list<Upstream*> awaiting_addresses;
  /// The most recently used comes last.
  std::vector<std::unique_ptr<Upstream>> idle;
};

/// The servers of one list.
struct Group {
  std::vector<Origin*> origins;
  Rotation rotation;
};

}  // namespace saltgate::http
