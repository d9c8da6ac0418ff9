#pragma once

#include <string>
#include <string_view>

// How other languages write values.
namespace saltgate::explain {

enum class Numbers {
  as_sent,
  /// What the `header` scheme accepts: Java's layout of the very digits that were sent.
  java_text,
  /// The rest pass through a double. Python and Java leave integers alone, and Gson does not.
  javascript,
  python,
  java,
  gson,
};

/// Text that is no number stays as it is.
std::string respell_number(std::string_view number, Numbers style);

/// Compact JSON with a space after each `,` and `:`, as Python writes it.
std::string spaced_json(std::string_view compact, bool ascii_only);

/// Sorts by bytes as the name sorts in natural order, with item2 before item10.
std::string natural_key(std::string_view name);

void lower_escapes(std::string& encoded);

}  // namespace saltgate::explain
