#include "explain/spelling.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "text/encoding.hpp"
#include "text/java_number.hpp"

namespace saltgate::explain {
namespace {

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
  const int exponent = parse_number<int>(rest.substr(rest.starts_with('+') ? 1 : 0)).value_or(0);
  const bool python = style == Numbers::python;
  if (python ? exponent >= -4 && exponent < 16 : exponent >= -6 && exponent < 21) {
    std::string digits(mantissa);
    std::erase(digits, '.');
    append_with_point(out, digits, exponent + 1, python ? ".0" : "");
    return out;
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

void lower_escapes(std::string& encoded) {
  for (std::size_t at = 0; at + 2 < encoded.size(); ++at) {
    if (encoded[at] == '%') {
      encoded[at + 1] = ascii_lower(encoded[at + 1]);
      encoded[at + 2] = ascii_lower(encoded[at + 2]);
    }
  }
}

Transcoder::Transcoder(const char* from, const char* to) {
  if (iconv_t handle = iconv_open(to, from); reinterpret_cast<std::intptr_t>(handle) != -1) {
    handle_.reset(handle);
  }
}

std::optional<std::string> Transcoder::convert(std::string_view text) {
  constexpr std::size_t kMostGrowth = 4;
  std::string input(text);
  std::string output(text.size() * kMostGrowth, '\0');
  char* from = input.data();
  char* to = output.data();
  std::size_t unread = input.size();
  std::size_t room = output.size();
  if (!handle_ || iconv(handle_.get(), &from, &unread, &to, &room) != 0) {
    return std::nullopt;
  }
  output.resize(output.size() - room);
  return output;
}

}  // namespace saltgate::explain
