#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>

#include "core/text.hpp"
#include "saltgate/refusal.hpp"

namespace saltgate {

/// The result of one check: empty when the request passed it.
using Check = std::optional<Refusal>;

template <typename... Parts>
Refusal refuse(Error error, const Parts&... message) {
  return {error, concat(message...)};
}

/// A caller's text for a message: in quotes, and cut short if it is long.
inline std::string excerpt(std::string_view text, std::size_t most = 80) {
  return concat('\'', text.substr(0, most), text.size() > most ? "...'" : "'");
}

/// An excerpt that ends at the first of `marks`.
inline std::string excerpt_to(std::string_view marks, std::string_view text) {
  return excerpt(text,
                 std::min<std::size_t>(std::min(text.size(), text.find_first_of(marks)), 79) + 1);
}

/// For a name that a caller chose. Where a whole query or JSON text was taken for one name, the
/// values in it are left out, since messages reach the log.
inline std::string name_excerpt(std::string_view name) {
  return excerpt_to("=&?%:", name);
}

/// For what a caller gave as a path: without its query, and nothing at all of what is no path.
inline std::string path_excerpt(std::string_view path) {
  return path.starts_with('/') ? excerpt_to("?#&=;", path) : excerpt(path, 0);
}

}  // namespace saltgate
