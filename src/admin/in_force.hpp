#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "admin/request.hpp"
#include "admin/response.hpp"

// Records made from the directory in force, for what no database holds.
namespace saltgate::admin {

ApiResponse list_local(catalog::Kind kind, const ApiRequest& request);
/// Throws ApiError if there is none.
catalog::Record show_local(catalog::Kind kind, const catalog::Key& key, const ApiRequest& request);

/// The route as it is in force, if the file declares this very path.
std::optional<catalog::Record> find_file_route(std::string_view path, const ApiRequest& request);

/// The database's routes, with `scheme` and `with-params` as they take effect, and then those
/// that only the file declares.
ApiResponse list_routes(std::vector<catalog::Record> rows, const ApiRequest& request);

}  // namespace saltgate::admin
