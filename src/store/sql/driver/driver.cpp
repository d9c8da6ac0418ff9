#include "store/sql/driver/driver.hpp"

#include <algorithm>

#include "text/strings.hpp"

namespace saltgate::store::sql {
namespace {

/// In the year 9999, in any zone.
constexpr Millis kLatest = 253'402'128'000'000;

}  // namespace

std::optional<std::int64_t> to_integer(const Cell& cell) {
  if (!cell) {
    return std::nullopt;
  }
  const std::string_view text = *cell;
  if (const auto number = parse_number<std::int64_t>(text)) {
    return number;
  }
  if (text == "t" || text == "true" || text == "\1") {
    return 1;
  }
  if (text == "f" || text == "false" || text == std::string_view("\0", 1)) {
    return 0;
  }
  return std::nullopt;
}

std::optional<Millis> TimeColumn::read(std::string_view text) const {
  if (text == "infinity" || text == "-infinity") {
    return text == "infinity" ? kLatest : 0;
  }
  // SQLite's drivers often store seconds or milliseconds since the epoch.
  if ((text.size() == 10 || text.size() == 13) && std::ranges::all_of(text, is_digit)) {
    return to_integer(std::string(text)).value_or(0) * (text.size() == 10 ? kSecond : 1);
  }
  return zone_.parse(text);
}

Value TimeColumn::write(std::optional<Millis> moment) const {
  if (!moment) {
    return {};
  }
  // PostgreSQL drops the offset for a column without a zone, which leaves the local time.
  std::string text = zone_.format(*moment);
  std::ranges::replace(text, 'T', ' ');
  if (mysql_) {
    text.resize(std::string_view("2030-01-31 08:00:00").size());
  }
  return text;
}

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
