#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace saltgate::cli {

/// The text, with escapes for whatever a terminal would obey rather than show.
std::string harmless(std::string_view text);

/// One line for each row, with harmless cells in columns that line up on a terminal.
std::string format_table(std::vector<std::vector<std::string>> rows);

}  // namespace saltgate::cli
