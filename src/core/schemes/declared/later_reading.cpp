#include "core/schemes/declared/later_reading.hpp"

#include <algorithm>
#include <charconv>
#include <optional>

namespace saltgate {
namespace {

/// It bounds how long a caller's user can make the ledger hold an entry.
constexpr Millis kLongestLaterReading = kDay;

/// A number that is small enough to be multiplied by a time unit.
std::optional<Millis> short_number(std::string_view text) {
  constexpr std::size_t kMostDigits = 15;
  Millis number = 0;
  if (text.size() > kMostDigits || !std::ranges::all_of(text, is_digit) ||
      std::from_chars(text.data(), text.data() + text.size(), number).ec != std::errc()) {
    return std::nullopt;
  }
  return number;
}

/// Follows the names in a string to sign. Any cut has a nonce before its time, and since a nonce
/// holds no '&', what lies between the two needs a parameter of its own.
class Cuts {
 public:
  explicit Cuts(const SortedRule::Fields& names) : names_(names) {}

  /// Whether some cut could have this next pair as its time.
  bool could_be_time(std::string_view name) {
    const bool is_time = name == names_.time;
    const bool reachable = after_nonce_ || has_filler_;
    has_filler_ |= after_nonce_ && !is_time;
    after_nonce_ = name == names_.nonce;
    return is_time && reachable;
  }

 private:
  const SortedRule::Fields& names_;
  bool after_nonce_ = false;
  bool has_filler_ = false;
};

}  // namespace

Check find_later_reading(const SortedRule& rule, const Dialect& dialect, Inspection& inspection) {
  const std::string_view sent = inspection.credentials.time;
  const std::optional<Millis> own = short_number(sent);
  if (!own) {
    return std::nullopt;
  }
  Cuts cuts(rule.fields);
  for (const Parameter& parameter : inspection.parameters.all()) {
    if (!is_signed(parameter, dialect)) {
      continue;
    }
    cuts.could_be_time(parameter.name);
    std::string_view rest = parameter.value;
    take_until(rest, '&');
    while (!rest.empty()) {
      std::string_view time = take_until(rest, '&');
      if (!cuts.could_be_time(take_until(time, '=')) || time.size() != sent.size()) {
        continue;
      }
      const Millis later = (short_number(time).value_or(0) - *own) * rule.time_unit;
      sorted_state(inspection).redatable_by =
          std::clamp(later, sorted_state(inspection).redatable_by, kLongestLaterReading);
      if (later > kLongestLaterReading) {
        return refuse(Error::ambiguous_request, "The value of ", name_excerpt(parameter.name),
                      " holds a time more than a day ahead, which could pass for the request's "
                      "own; encode the value first.");
      }
    }
  }
  return std::nullopt;
}

}  // namespace saltgate
