#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "config/error.hpp"
#include "model/values/parse.hpp"
#include "text/strings.hpp"

namespace saltgate::cli {

/// Writes to standard output at once. Throws std::runtime_error if it cannot.
void print(std::string_view bytes);

/// Writes "saltgate: message" to standard error at once, with control characters escaped.
void tell(std::string_view message);

/// `parser(text)`, turning its ValueError into a ConfigError that names the flag.
template <typename Parser>
auto parse_flag(std::string_view flag, std::string_view text, Parser parser) {
  try {
    return parser(text);
  } catch (const model::ValueError& error) {
    throw config::ConfigError(concat(flag, ": ", error.in_file));
  }
}

/// The text, with escapes for whatever a terminal would obey rather than show.
std::string harmless(std::string_view text);

/// One line for each row, with harmless cells in columns that line up on a terminal.
std::string format_table(std::vector<std::vector<std::string>> rows);

}  // namespace saltgate::cli
