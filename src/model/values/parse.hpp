#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/time_zone.hpp"
#include "model/fields.hpp"

// One parser for each kind of value, whichever way the text came in. They throw ValueError.
namespace saltgate::model {

/// Cause and cure, to follow the name of the setting.
struct ValueError : LocalizedError {
  explicit ValueError(const Message& message) : ValueError(message, message.english()) {}
  ValueError(Message message, std::string for_file)
      : LocalizedError(std::move(message)), in_file(std::move(for_file)) {}

  /// The same for the configuration file, whose errors never quote a value: it may be a secret.
  std::string in_file;
};

/// For a value that the admin API never takes, so that English is enough.
inline ValueError file_error(std::string_view problem) {
  return ValueError(Message::verbatim(problem));
}

/// What the meaning of some values depends on.
struct Context {
  TimeZone zone;
  std::span<const DeclaredScheme> schemes;
};

/// The value in its one canonical form. The items of a list are parted by commas.
Datum parse(Type::Id type, std::string_view text, const Context& context);

/// `parse` in its two steps, for a reader that knows the place of each item of a list.
bool is_written_as_list(Type::Id type);
Datum parse_item(Type::Id type, std::string_view text, const Context& context);
Datum join_items(Type::Id type, Words items, const Context& context);

/// The canonical names, for a type that has a fixed few.
Words choices_of(Type::Id type, const Context& context);

/// Trimmed, and without the empty ones.
Words split_list(std::string_view text);

struct Range {
  std::int64_t least;
  std::int64_t most;
};
/// A number of calls. Zero is refused, since people write it both for "none" and for "no limit".
inline constexpr Range kCalls{1, 1'000'000'000'000};

bool parse_boolean(std::string_view text);
std::int64_t parse_count(std::string_view text, Range range);
Millis parse_duration(std::string_view text, Millis least = 0);
/// Nothing unless it is a size within the range.
std::optional<std::int64_t> parse_size(std::string_view text, Range range);
/// The position of the text among `words`, in any letter case.
std::size_t parse_choice(std::string_view text, std::span<const std::string_view> words);
Algorithm parse_algorithm_among(std::string_view text, std::span<const Algorithm> allowed);

}  // namespace saltgate::model
