#pragma once

#include <array>
#include <string>
#include <string_view>

#include "config/file/value.hpp"
#include "model/values/parse.hpp"

// Converters for `into`: the model's parsers, with the checks that only a file needs.
namespace saltgate::config {

/// A value of any of the model's types.
model::Datum read_value(model::Type::Id type, const Value& value,
                        const model::Context& context = {});

template <model::Type::Id Id>
std::string text_of(const Value& value) {
  return std::get<std::string>(read_value(Id, value));
}

bool boolean(const Value& value);
Millis duration(const Value& value);
Millis duration_or_zero(const Value& value);
/// The text exactly as it was written; never empty.
Secret secret(const Value& value);

/// Fails for a number that YAML could read in two ways.
Value in_decimal(const Value& value);

inline auto count_in(model::Range range) {
  return [range](const Value& value) { return in_decimal(value).parse(model::parse_count, range); };
}

/// A converter to the enumeration whose members stand in the order of `words`.
template <typename Enumeration, typename... Words>
auto one_of(Words... words) {
  return [all = std::array{std::string_view(words)...}](const Value& value) {
    return static_cast<Enumeration>(value.parse(model::parse_choice, all));
  };
}

}  // namespace saltgate::config
