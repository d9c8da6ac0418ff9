#pragma once

#include <cstdint>
#include <string_view>

namespace saltgate {

/// A decoded name and value from a query, a form or the top level of a JSON object.
struct Parameter {
  enum class Kind : std::uint8_t { text, number, boolean, null, nested, file };

  std::string_view name;
  /// A number's text as sent. Empty for `null` and a file, and for `nested` unless asked for.
  std::string_view value;
  Kind kind = Kind::text;
  bool in_body = false;
  /// A `nested` array of scalars, whose value is their texts joined by commas.
  bool joined = false;
  /// Its place in the request, which keeps sorting stable.
  std::uint32_t position = 0;
};

}  // namespace saltgate
