#pragma once

#include <string>
#include <string_view>

#include "core/schemes/scheme.hpp"

namespace saltgate {

/// What an open route names in place of a scheme.
inline constexpr std::string_view kNoScheme = "none";

/// Null for an unknown name.
const Scheme* find_scheme(std::string_view name);

/// "header, appid, ...", for messages.
std::string scheme_names();

}  // namespace saltgate
