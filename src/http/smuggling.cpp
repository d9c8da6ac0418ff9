#include "http/smuggling.hpp"

#include <algorithm>
#include <array>
#include <cstddef>

#include "core/text.hpp"

namespace saltgate::http {
namespace {

constexpr auto kMethods =
    std::to_array<std::string_view>({"DELETE", "GET", "HEAD", "OPTIONS", "PATCH", "POST", "PUT"});

bool is_blank(char letter) {
  return static_cast<unsigned char>(letter) <= ' ';
}

bool is_method_letter(char letter) {
  return (is_alphanumeric(letter) && !is_digit(letter)) || letter == '-' || letter == '_';
}

bool starts_with_method(std::string_view body) {
  const auto* const word = std::ranges::find_if_not(body, is_blank);
  const auto* const after = std::find_if_not(word, body.end(), is_method_letter);
  if (after == word) {
    return false;
  }
  if (after != body.end()) {
    // A line break there ends a chunk's size, such as "ff".
    return is_blank(*after) && *after != '\r';
  }
  // "DEL" and a next request whose method is "ETE".
  return std::ranges::any_of(kMethods, [&](std::string_view method) {
    return starts_with_ignoring_case(method, {word, after});
  });
}

}  // namespace

bool resembles_request(std::string_view body) {
  constexpr std::string_view kProtocol = "HTTP";
  for (std::size_t slash = 0; (slash = body.find('/', slash + 1)) != std::string_view::npos;) {
    if (is_blank(body[slash - 1]) ||
        (slash >= kProtocol.size() &&
         equals_ignoring_case(body.substr(slash - kProtocol.size(), kProtocol.size()),
                              kProtocol))) {
      return true;
    }
  }
  return starts_with_method(body);
}

}  // namespace saltgate::http
