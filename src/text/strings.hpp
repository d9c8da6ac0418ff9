#pragma once

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

// Small text helpers that do not depend on the locale.
namespace saltgate {

inline constexpr std::string_view kUtf8Bom = "\xEF\xBB\xBF";

constexpr std::string_view without_bom(std::string_view text) {
  return text.substr(text.starts_with(kUtf8Bom) ? kUtf8Bom.size() : 0);
}

constexpr char ascii_lower(char letter) {
  return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter + ('a' - 'A')) : letter;
}

constexpr char ascii_upper(char letter) {
  return letter >= 'a' && letter <= 'z' ? static_cast<char>(letter - ('a' - 'A')) : letter;
}

inline std::string to_lower(std::string_view text) {
  std::string lower(text);
  std::transform(lower.begin(), lower.end(), lower.begin(), ascii_lower);
  return lower;
}

inline std::string to_upper(std::string_view text) {
  std::string upper(text);
  std::transform(upper.begin(), upper.end(), upper.begin(), ascii_upper);
  return upper;
}

/// Nothing unless the whole text is a number that fits.
template <typename Number>
std::optional<Number> parse_number(std::string_view text, int base = 10) {
  Number number{};
  const char* const end = text.data() + text.size();
  const std::from_chars_result read = std::from_chars(text.data(), end, number, base);
  return read.ec == std::errc() && read.ptr == end ? std::optional(number) : std::nullopt;
}

constexpr bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

constexpr bool is_alphanumeric(char letter) {
  return is_digit(letter) || (ascii_lower(letter) >= 'a' && ascii_lower(letter) <= 'z');
}

constexpr bool is_control(char letter) {
  return static_cast<unsigned char>(letter) < 0x20 || letter == 0x7f;
}

constexpr bool equals_ignoring_case(std::string_view left, std::string_view right) {
  return left.size() == right.size() &&
         std::equal(left.begin(), left.end(), right.begin(),
                    [](char a, char b) { return ascii_lower(a) == ascii_lower(b); });
}

constexpr bool starts_with_ignoring_case(std::string_view text, std::string_view prefix) {
  return equals_ignoring_case(text.substr(0, prefix.size()), prefix);
}

constexpr bool contains(std::string_view text, char letter) {
  return text.find(letter) != std::string_view::npos;
}

/// Whether it is one or more ASCII letters, digits and `marks`.
constexpr bool is_made_of(std::string_view text, std::string_view marks) {
  return !text.empty() && std::ranges::all_of(text, [&](char letter) {
    return is_alphanumeric(letter) || contains(marks, letter);
  });
}

constexpr bool contains_ignoring_case(std::string_view text, std::string_view wanted) {
  for (; text.size() >= wanted.size(); text.remove_prefix(1)) {
    if (starts_with_ignoring_case(text, wanted)) {
      return true;
    }
  }
  return false;
}

constexpr std::string_view trim(std::string_view text, std::string_view blanks = " \t\r\n") {
  const std::size_t first = text.find_first_not_of(blanks);
  return first == std::string_view::npos
             ? text.substr(text.size())
             : text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

/// Removes and returns what comes before the first `separator` (or all), and drops the separator.
constexpr std::string_view take_until(std::string_view& rest, char separator) {
  const std::string_view taken = rest.substr(0, rest.find(separator));
  rest.remove_prefix(std::min(rest.size(), taken.size() + 1));
  return taken;
}

template <typename... Parts>
void append(std::string& out, const Parts&... parts) {
  ((out += parts), ...);
}

template <typename... Parts>
std::string concat(const Parts&... parts) {
  std::string out;
  append(out, parts...);
  return out;
}

/// A caller's text for a message: in quotes, and cut short if it is long.
inline std::string excerpt(std::string_view text, std::size_t most = 80) {
  return concat('\'', text.substr(0, most), text.size() > most ? "...'" : "'");
}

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

inline std::string with_lf(std::string_view text) {
  return replace_all(text, "\r\n", "\n");
}

inline std::string with_crlf(std::string_view text) {
  return replace_all(with_lf(text), "\n", "\r\n");
}

}  // namespace saltgate
