#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "text/strings.hpp"

namespace saltgate {

/// The byte that two hex digits spell, or a negative number.
inline int hex_byte(char high, char low) {
  static constexpr auto kValues = [] {
    std::array<std::int16_t, 256> values{};
    values.fill(-256);
    for (std::int16_t value = 0; value < 16; ++value) {
      const char digit = "0123456789abcdef"[value];
      values[static_cast<unsigned char>(digit)] = value;
      values[static_cast<unsigned char>(ascii_upper(digit))] = value;
    }
    return values;
  }();
  return kValues[static_cast<unsigned char>(high)] * 16 + kValues[static_cast<unsigned char>(low)];
}

/// `out` needs room for two digits for each byte.
void write_hex(char* out, std::string_view bytes, bool upper_case = false);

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

/// In the standard alphabet (RFC 4648), with padding.
void append_base64(std::string& out, std::string_view bytes);

/// Decodes into `out`. Padding may be left out. Nothing for other text, or if `out` is too small.
std::optional<std::string_view> decode_base64(std::string_view text, std::span<char> out);

}  // namespace saltgate
