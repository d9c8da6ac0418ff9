#include "http/wire/smuggling.hpp"

#include <algorithm>
#include <array>
#include <cstddef>

#include "text/strings.hpp"

namespace saltgate::http {
namespace {

constexpr auto kMethods =
    std::to_array<std::string_view>({"DELETE", "GET", "HEAD", "OPTIONS", "PATCH", "POST", "PUT"});

/// Servers that decode a line as Latin-1 split it at a next-line and a no-break space too.
bool is_blank(char letter) {
  return static_cast<unsigned char>(letter) <= ' ' || letter == '\x85' || letter == '\xa0';
}

bool is_method_letter(char letter) {
  return (is_alphanumeric(letter) && !is_digit(letter)) || letter == '-' || letter == '_';
}

/// An `unfinished` line is continued by the next request.
bool starts_with_method(std::string_view line, bool unfinished) {
  const auto* const word = std::ranges::find_if_not(line, is_blank);
  const auto* const after = std::find_if_not(word, line.end(), is_method_letter);
  if (after == word) {
    return false;
  }
  if (after != line.end()) {
    return is_blank(*after) && (unfinished || !std::all_of(after, line.end(), is_blank));
  }
  // "DEL", and a next request whose method is "ETE".
  return unfinished && std::ranges::any_of(kMethods, [&](std::string_view method) {
           return starts_with_ignoring_case(method, {word, after});
         });
}

bool holds_target_or_version(std::string_view body) {
  constexpr std::string_view kProtocol = "HTTP";
  for (std::size_t slash = 0; (slash = body.find('/', slash + 1)) != std::string_view::npos;) {
    const std::string_view before = body.substr(0, slash);
    if (is_blank(before.back()) ||
        equals_ignoring_case(before.substr(slash - std::min(slash, kProtocol.size())), kProtocol)) {
      return true;
    }
  }
  return false;
}

}  // namespace

// A request line starts with a method and a blank, even in HTTP/0.9. The other test is for servers
// that take anything for a method, or read a part of the body first.
bool resembles_request(std::string_view body) {
  for (std::string_view rest = body; !rest.empty();) {
    const std::string_view line = take_until(rest, '\n');
    if (starts_with_method(line, line.end() == body.end())) {
      return true;
    }
  }
  return holds_target_or_version(body);
}

}  // namespace saltgate::http
