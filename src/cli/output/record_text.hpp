#pragma once

#include <string>

#include "store/sql/catalog/record.hpp"

// Apps, routes and grants, for people to read.
namespace saltgate::cli {

/// One line for each member.
std::string record_text(const store::catalog::Record& record);

/// One line for each record, with its main members.
std::string page_text(store::catalog::Kind kind, const store::catalog::Page& page);

}  // namespace saltgate::cli
