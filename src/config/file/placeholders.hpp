#pragma once

#include <string>
#include <string_view>

#include "config/file/environment.hpp"

namespace saltgate::config {

/// Replaces each `${NAME}` and `${NAME:default}`. What a variable holds is taken as it is.
/// Throws ConfigError, without a place.
std::string expand_placeholders(std::string_view text, const Environment& environment);

}  // namespace saltgate::config
