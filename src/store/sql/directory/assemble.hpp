#pragma once

#include <set>
#include <string>
#include <vector>

#include "model/listing.hpp"
#include "model/values/parse.hpp"
#include "store/sql/directory/rows.hpp"

namespace saltgate::store::sql {

using Problems = std::set<std::string>;

/// Joins the tables and the file's routes, and adds to `problems` what the operator should hear.
Listing assemble(const Tables& tables, const std::vector<Route>& file_routes,
                 const model::Context& context, Problems& problems);

}  // namespace saltgate::store::sql
