#pragma once

#include <span>
#include <string_view>

namespace saltgate {

struct Header {
  std::string_view name;
  std::string_view value;
};

/// A view of an HTTP request, exactly as it was sent. It owns nothing.
struct Request {
  std::string_view method;
  /// Path and query, not decoded: "/api/orders?page=2".
  std::string_view target;
  std::span<const Header> headers;
  std::string_view body;
  /// True when the request has a body that is not in `body`, because it is streamed.
  bool body_unread = false;
};

}  // namespace saltgate
