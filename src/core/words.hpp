#pragma once

#include <string>
#include <string_view>

#include "core/text.hpp"

namespace saltgate {

/// `list` is words with a space between them.
constexpr bool is_among(std::string_view word, std::string_view list) {
  while (!list.empty()) {
    if (take_until(list, ' ') == word) {
      return true;
    }
  }
  return false;
}

inline std::string replace_all(std::string_view text, std::string_view old_part,
                               std::string_view new_part) {
  std::string out;
  for (std::size_t at = 0; !old_part.empty() && (at = text.find(old_part)) < text.size();) {
    append(out, text.substr(0, at), new_part);
    text.remove_prefix(at + old_part.size());
  }
  out += text;
  return out;
}

}  // namespace saltgate
