#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace saltgate {

/// Whether a JSON number has a fraction or an exponent.
constexpr bool is_decimal(std::string_view number) {
  return number.find_first_of(".eE") != std::string_view::npos;
}

/// Appends the digits with their point after `whole` of them, and zeros to fill. Where no digit is
/// left for the fraction, `after_integer` stands in place of the point.
void append_with_point(std::string& out, std::string_view digits, std::int64_t whole,
                       std::string_view after_integer);

/// Appends a JSON number as Java's `Double.toString` lays it out; an integer stays as it is. Only
/// the decimal text is rewritten, so the value cannot change.
void append_java_number(std::string& out, std::string_view number);

}  // namespace saltgate
