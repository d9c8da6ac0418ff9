#include "text/java_number.hpp"

#include <charconv>
#include <cstdint>

#include "text/strings.hpp"

namespace saltgate {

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
  const auto digits_from = [&](std::size_t at) {
    return at < digits.size() ? digits.substr(at) : "0";
  };
  if (exponent < -3 || exponent >= 7) {
    append(out, digits.front(), '.', digits_from(1), 'E', std::to_string(exponent));
  } else if (exponent < 0) {
    append(out, "0.", std::string(static_cast<std::size_t>(-exponent - 1), '0'), digits);
  } else {
    const auto whole_size = static_cast<std::size_t>(exponent + 1);
    const std::string padding(whole_size - std::min(whole_size, digits.size()), '0');
    append(out, digits.substr(0, whole_size), padding, '.', digits_from(whole_size));
  }
}

}  // namespace saltgate
