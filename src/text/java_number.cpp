#include "text/java_number.hpp"

#include <charconv>
#include <cstdint>
#include <cstdlib>

#include "text/strings.hpp"

namespace saltgate {

void append_with_point(std::string& out, std::string_view digits, std::int64_t whole,
                       std::string_view after_integer) {
  const auto point = static_cast<std::size_t>(std::abs(whole));
  if (whole <= 0) {
    append(out, "0.", std::string(point, '0'), digits);
  } else if (point < digits.size()) {
    append(out, digits.substr(0, point), '.', digits.substr(point));
  } else {
    append(out, digits, std::string(point - digits.size(), '0'), after_integer);
  }
}

void append_java_number(std::string& out, std::string_view number) {
  const std::size_t exponent_at = std::min(number.size(), number.find_first_of("eE"));
  std::string_view exponent_text = number.substr(std::min(number.size(), exponent_at + 1));
  if (exponent_text.starts_with('+')) {
    exponent_text.remove_prefix(1);
  }
  std::int32_t stated_exponent = 0;
  const std::errc failure =
      std::from_chars(exponent_text.begin(), exponent_text.end(), stated_exponent).ec;
  if (!is_decimal(number) || failure == std::errc::result_out_of_range) {
    out += number;
    return;
  }

  std::string_view fraction = number.substr(0, exponent_at);
  if (fraction.starts_with('-')) {
    out += '-';
    fraction.remove_prefix(1);
  }
  const std::string_view whole = take_until(fraction, '.');
  const std::string all_digits = concat(whole, fraction);
  const std::string_view digits = trim(all_digits, "0");
  if (digits.empty()) {
    out += "0.0";
    return;
  }

  // The value is d.ddd times ten to this power.
  const std::int64_t exponent =
      std::int64_t{stated_exponent} + std::ssize(whole) - 1 - (digits.data() - all_digits.data());
  if (exponent < -3 || exponent >= 7) {
    append_with_point(out, digits, 1, ".0");
    append(out, 'E', std::to_string(exponent));
  } else {
    append_with_point(out, digits, exponent + 1, ".0");
  }
}

}  // namespace saltgate
