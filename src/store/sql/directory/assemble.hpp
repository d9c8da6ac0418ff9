#pragma once

#include <set>
#include <span>
#include <string>
#include <vector>

#include "model/listing.hpp"
#include "store/sql/directory/rows.hpp"

namespace saltgate::store::sql {

using Problems = std::set<std::string>;

/// Joins the tables and the file's routes, and adds to `problems` what the operator should hear.
Listing assemble(const Tables& tables, const std::vector<Route>& file_routes, Problems& problems,
                 std::span<const DeclaredScheme> declared = {});

}  // namespace saltgate::store::sql
