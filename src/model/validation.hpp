#pragma once

#include <string>
#include <string_view>

#include "saltgate/policy.hpp"
#include "text/message.hpp"

// Each `*_problem` returns cause and cure, or an empty string when all is well.
namespace saltgate {

std::string pattern_problem(std::string_view pattern);
/// The same without its subject, the path. Null when all is well.
Phrase pattern_syntax_problem(std::string_view pattern);

/// For an app code or a channel, which travel in headers.
std::string identifier_problem(std::string_view identifier);

/// Looks at the code, the channel and the grants.
std::string app_problem(const App& app);

/// Equal for two patterns that match the same paths, ignoring letter case and variable names.
std::string pattern_shape(std::string_view pattern);

/// Whether two valid routes would tie for some request.
bool routes_collide(const Route& first, const Route& second);

}  // namespace saltgate
