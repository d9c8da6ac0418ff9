#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "admin/answer.hpp"
#include "admin/question.hpp"

// Records made from the directory in force, for what no database holds.
namespace saltgate::admin {

Answer list_local(catalog::Kind kind, const Question& question);
/// Throws Problem if there is none.
catalog::Record show_local(catalog::Kind kind, const catalog::Key& key, const Question& question);

/// The route as it is in force, if the file declares this very path.
std::optional<catalog::Record> find_file_route(std::string_view path, const Question& question);

/// The database's routes, with `scheme` and `with-params` as they take effect, and then those
/// that only the file declares.
Answer list_routes(std::vector<catalog::Record> rows, const Question& question);

}  // namespace saltgate::admin
