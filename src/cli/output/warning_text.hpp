#pragma once

#include <string>

#include "config/warnings/warnings.hpp"

namespace saltgate::cli {

/// The warning's line, and one for each of its first few subjects.
std::string warning_text(const config::Warning& warning);

}  // namespace saltgate::cli
