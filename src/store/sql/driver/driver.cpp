#include "store/sql/driver/driver.hpp"

namespace saltgate::store::sql {

Cell to_text(const Value& value) {
  if (const auto* number = std::get_if<std::int64_t>(&value)) {
    return std::to_string(*number);
  }
  if (const auto* secret = std::get_if<Secret>(&value)) {
    return std::string(secret->reveal());
  }
  const auto* text = std::get_if<std::string>(&value);
  return text != nullptr ? Cell(*text) : std::nullopt;
}

std::string replace_placeholders(std::string_view statement,
                                 const std::function<std::string(std::size_t)>& spell) {
  std::string replaced;
  std::size_t count = 0;
  bool quoted = false;
  for (const char letter : statement) {
    quoted = quoted != (letter == '\'');
    if (letter == '?' && !quoted) {
      replaced += spell(count++);
    } else {
      replaced += letter;
    }
  }
  return replaced;
}

Error::Cause cause_of_sqlstate(std::string_view state) {
  using enum Error::Cause;
  if (state == "25006") {
    return read_only;
  }
  if (state.starts_with("22") || state.starts_with("23")) {
    return bad_value;
  }
  if (state.starts_with("40")) {
    return locked;
  }
  return state.starts_with("08") ? unreachable : refused;
}

}  // namespace saltgate::store::sql
