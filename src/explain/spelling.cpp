#include "explain/spelling.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdlib>

#include "text/encoding.hpp"
#include "text/java_number.hpp"

namespace saltgate::explain {
namespace {

/// The digits with their point after `whole` of them, and zeros to fill.
std::string with_point(std::string digits, int whole, std::string_view after_integer) {
  if (whole <= 0) {
    return concat("0.", std::string(static_cast<std::size_t>(-whole), '0'), digits);
  }
  const auto point = static_cast<std::size_t>(whole);
  if (point < digits.size()) {
    return digits.insert(point, ".");
  }
  digits.resize(point, '0');
  return concat(digits, after_integer);
}

void append_utf16_escape(std::string& out, char32_t unit) {
  append(out, "\\u", to_hex(concat(static_cast<char>(unit >> 8), static_cast<char>(unit))));
}

}  // namespace

std::string respell_number(std::string_view number, Numbers style) {
  std::string out;
  if (style == Numbers::java_text) {
    append_java_number(out, number);
    return out;
  }
  const bool keeps_integers = style == Numbers::python || style == Numbers::java;
  if (style == Numbers::as_sent || (keeps_integers && !is_decimal(number))) {
    return std::string(number);
  }
  double value = 0;
  const auto [end, error] = std::from_chars(number.data(), number.data() + number.size(), value);
  if (error != std::errc() || end != number.data() + number.size() || !std::isfinite(value)) {
    return std::string(number);
  }
  std::array<char, 32> buffer{};
  const std::string_view shortest(
      buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), std::abs(value),
                                   std::chars_format::scientific)
                         .ptr);
  out = value < 0 ? "-" : "";
  if (style == Numbers::java || style == Numbers::gson) {
    append_java_number(out, shortest);
    return out;
  }
  std::string_view rest = shortest;
  const std::string_view mantissa = take_until(rest, 'e');
  int exponent = 0;
  std::from_chars(rest.data() + (rest.starts_with('+') ? 1 : 0), rest.data() + rest.size(),
                  exponent);
  const bool python = style == Numbers::python;
  if (python ? exponent >= -4 && exponent < 16 : exponent >= -6 && exponent < 21) {
    std::string digits(mantissa);
    std::erase(digits, '.');
    return out + with_point(digits, exponent + 1, python ? ".0" : "");
  }
  return python ? concat(out, shortest)
                : concat(out, mantissa, 'e', rest.front(), std::to_string(std::abs(exponent)));
}

std::string spaced_json(std::string_view compact, bool ascii_only) {
  std::string out;
  bool quoted = false;
  bool escaped = false;
  while (!compact.empty()) {
    const CodePoint point = first_code_point(compact);
    if (ascii_only && point.size > 1) {
      if (point.value > 0xFFFF) {
        append_utf16_escape(out, 0xD800 + ((point.value - 0x10000) >> 10));
      }
      append_utf16_escape(out, point.value > 0xFFFF ? 0xDC00 + (point.value & 0x3FF) : point.value);
      compact.remove_prefix(point.size);
      continue;
    }
    const char letter = compact.front();
    compact.remove_prefix(1);
    quoted ^= letter == '"' && !escaped;
    escaped = letter == '\\' && !escaped;
    append(out, letter, !quoted && contains(",:", letter) ? " " : "");
  }
  return out;
}

std::string natural_key(std::string_view name) {
  std::string key;
  while (!name.empty()) {
    const std::size_t digits = std::min(name.find_first_not_of("0123456789"), name.size());
    if (digits != 0) {
      append(key, '0', static_cast<char>(std::min<std::size_t>(digits, 127)));
    }
    key += name.substr(0, std::max<std::size_t>(digits, 1));
    name.remove_prefix(std::max<std::size_t>(digits, 1));
  }
  return key;
}

void lower_escapes(std::string& encoded) {
  for (std::size_t at = 0; at + 2 < encoded.size(); ++at) {
    if (encoded[at] == '%') {
      encoded[at + 1] = ascii_lower(encoded[at + 1]);
      encoded[at + 2] = ascii_lower(encoded[at + 2]);
    }
  }
}

}  // namespace saltgate::explain
