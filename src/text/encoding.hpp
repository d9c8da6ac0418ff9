#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "text/strings.hpp"

namespace saltgate {

/// The byte that two hex digits spell, or a negative number.
constexpr int hex_byte(char high, char low) {
  constexpr auto digit = [](char letter) {
    const char lower = ascii_lower(letter);
    if (is_digit(lower)) {
      return lower - '0';
    }
    return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -256;
  };
  return digit(high) * 16 + digit(low);
}

std::string to_hex(std::string_view bytes, bool upper_case = false);

/// Decodes into `out`, which needs room for `text.size()` bytes. Nothing for a broken escape.
std::optional<std::string_view> percent_decode(std::string_view text, bool plus_is_space,
                                               char* out);

/// One language's way to percent-encode.
class PercentEncoder {
 public:
  constexpr PercentEncoder(std::string_view bare_punctuation, bool space_as_plus)
      : space_as_plus_(space_as_plus) {
    for (std::size_t byte = 0; byte < 128; ++byte) {
      const auto letter = static_cast<char>(byte);
      bare_[byte] = is_alphanumeric(letter) || contains(bare_punctuation, letter);
    }
  }

  void append(std::string& out, std::string_view text) const;
  [[nodiscard]] std::string encode(std::string_view text) const;
  /// Copies the text to `out` and moves that on. Returns whether it needed no encoding.
  bool copy_bare(std::string_view text, char*& out) const {
    bool bare = true;
    char* end = out;
#pragma GCC unroll 4
    for (const char letter : text) {
      bare &= bare_[static_cast<unsigned char>(letter)];
      *end++ = letter;
    }
    out = end;
    return bare;
  }

  /// Whether this byte is written as anything but a percent escape.
  [[nodiscard]] bool spares(char letter) const {
    return bare_[static_cast<unsigned char>(letter)] || (space_as_plus_ && letter == ' ');
  }

 private:
  std::array<bool, 256> bare_{};
  bool space_as_plus_;
};

inline constexpr PercentEncoder kRfc3986("-_.~", false);

struct CodePoint {
  char32_t value = 0;
  /// 0 if the text does not start with valid UTF-8.
  std::size_t size = 0;
};

CodePoint first_code_point(std::string_view text);
void append_code_point(std::string& out, char32_t value);
bool is_utf8(std::string_view text);

}  // namespace saltgate
