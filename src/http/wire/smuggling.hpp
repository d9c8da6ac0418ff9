#pragma once

#include <string_view>

// An upstream that answers without reading a body goes on to read it as the next request, which
// nobody has checked. A request with which that could happen must be the last on its connection.
namespace saltgate::http {

/// Whether every server expects a body after this method.
constexpr bool has_usual_body(std::string_view method) {
  return method == "POST" || method == "PUT" || method == "PATCH";
}

/// Whether a lenient server could find a request line in these bytes, or the start of one that the
/// next request completes.
bool resembles_request(std::string_view body);

}  // namespace saltgate::http
