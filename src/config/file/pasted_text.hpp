#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "config/error.hpp"

// Characters that come with pasted text or a Chinese keyboard: invisible ones, and look-alikes of
// ASCII. Each is named as in "a no-break space (U+00A0)", and an empty name means that there is
// none.
namespace saltgate::config {

/// The first of either kind.
std::string pasted_character(std::string_view text);

std::string invisible_character(std::string_view text);

/// One that nobody means an unquoted value to have: an invisible one or a curly quote at an end, or
/// a false space before a comment.
std::string stray_character(std::string_view value);

/// A curly quote at an end.
std::string stray_quote(std::string_view value);

/// One that passes for a pattern's slash or wildcard.
std::string false_pattern_character(std::string_view pattern);

/// The text as it would have been typed in ASCII.
std::string in_ascii(std::string_view text);

/// "line 3: a no-break space (U+00A0)", for each line that has an invisible one outside a comment.
std::vector<std::string> lines_with_invisible_characters(std::string_view text);

/// Called when `load(text)` has thrown `error`. A parser blames the line where it lost its way, so
/// this retypes the nearby lines in ASCII, one at a time, and blames the one that makes a
/// difference. If none does, it returns `error`.
ConfigError blame_pasted_text(const ConfigError& error, std::string_view text,
                              std::string_view file,
                              const std::function<void(std::string_view)>& load);

}  // namespace saltgate::config
