#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

#include "config/file/value.hpp"
#include "saltgate/algorithm.hpp"
#include "saltgate/secret.hpp"
#include "saltgate/time.hpp"

// The kinds of value that keys have. Each throws ConfigError for anything else.
namespace saltgate::config {

bool boolean(const Value& value);

/// A converter for whole numbers from `least` to `most`.
struct Between {
  std::int64_t least;
  std::int64_t most;

  std::int64_t operator()(const Value& value) const;
};

/// A number of calls. Zero is refused, since people write it both for "none" and for "no limit".
inline constexpr Between kCalls{1, 1'000'000'000'000};

/// From zero up. The `parse_` functions are for text from outside the file too.
Millis parse_duration(std::string_view text);
Millis duration(const Value& value);
Millis duration_or_zero(const Value& value);

std::size_t byte_size(const Value& value);
/// For all connections together.
std::size_t large_byte_size(const Value& value);

/// The text exactly as it was written; never empty.
Secret secret(const Value& value);

/// The position of the value among `words`, in any letter case.
std::size_t choice(const Value& value, std::initializer_list<std::string_view> words);

/// One that the `header` scheme and dynamic salts may use.
Algorithm header_algorithm(const Value& value);
/// One that the `appid` and `accesskey` schemes may use.
Algorithm app_algorithm(const Value& value);

/// An app code or a channel.
std::string identifier(const Value& value);

/// A valid Ant pattern.
std::string parse_pattern(std::string_view written);
std::string pattern(const Value& value);

/// "http://host:port".
/// One URL or a list, given back parted by commas.
std::string upstream(const Value& value);

}  // namespace saltgate::config
