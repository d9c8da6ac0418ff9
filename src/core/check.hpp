#pragma once

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "saltgate/refusal.hpp"
#include "text/message.hpp"
#include "text/strings.hpp"

namespace saltgate {

/// A `Refusal` whose texts are still in every language.
struct LocalizedRefusal {
  LocalizedRefusal(Error kind, Message explanation, Message private_cause = {});

  /// What the log says: the cause if there is one, else the message.
  [[nodiscard]] const Message& reason() const { return cause.empty() ? message : cause; }
  [[nodiscard]] Refusal in_english() const;

  Error error;
  int status;
  Message message;
  Message cause;
};

/// The result of one check: empty when the request passed it.
using Check = std::optional<LocalizedRefusal>;

inline LocalizedRefusal refuse(Error error, Message message, Message cause = {}) {
  return {error, std::move(message), std::move(cause)};
}

/// Runs a check, and returns its refusal, if any, from the calling function.
#define RETURN_IF_REFUSED(...)                        \
  do {                                                \
    if (::saltgate::Check refused_ = (__VA_ARGS__)) { \
      return refused_;                                \
    }                                                 \
  } while (false)

/// For a fault in settings. The parts are joined into the exception's text.
template <typename Failure = std::invalid_argument, typename... Parts>
void require(bool holds, const Parts&... problem) {
  if (!holds) {
    throw Failure(concat(problem...));
  }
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
