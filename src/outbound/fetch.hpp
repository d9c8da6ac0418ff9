#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "saltgate/time.hpp"

namespace saltgate::outbound {

/// A GET over http or verified https. It follows no redirect and uses no proxy.
struct Fetch {
  std::string url;
  /// Each as "Name: value".
  std::vector<std::string> headers;
  /// For the whole exchange, the name's look-up included.
  Millis deadline = 0;
  /// Of the reply. A longer head is a failure; a longer body is left unread.
  std::size_t most_bytes = 0;
  /// Whether its connection may serve other fetches.
  bool shares_connection = true;
};

struct Answer {
  /// Zero after a failure.
  int status = 0;
  /// Static text, so it repeats nothing that was sent.
  std::string_view failure;
};

}  // namespace saltgate::outbound
