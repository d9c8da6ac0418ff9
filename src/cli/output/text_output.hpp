#pragma once

#include <string>

#include "config/warnings/warnings.hpp"
#include "store/sql/catalog/record.hpp"

// Apps, routes, grants and warnings, for people to read.
namespace saltgate::cli {

/// One line for each member.
std::string record_text(const store::catalog::Record& record);

/// One line for each record, with its main members.
std::string page_text(store::catalog::Kind kind, const store::catalog::Page& page);

/// The warning's line, and one for each of its first few subjects.
std::string warning_text(const config::Warning& warning);

}  // namespace saltgate::cli
