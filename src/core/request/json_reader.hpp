#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "core/request/parameters.hpp"
#include "text/text_arena.hpp"

namespace saltgate {

struct JsonOptions {
  std::size_t max_depth = 64;
  /// Stop once the list that is being filled is longer than this.
  std::size_t max_members = 1000;
  /// Give objects and arrays their compact JSON text as the value, with numbers as sent.
  bool keep_nested = false;
  /// Instead, give each array of scalars the text that JavaScript does: `[1,"a",null]` is `1,a,`.
  bool join_arrays = false;
};

enum class JsonShape { object, not_an_object, broken, too_deep, too_many_members };

/// Appends the top-level members, in the order sent. They point into `json` or `arena`.
JsonShape read_json_members(std::string_view json, const JsonOptions& options, TextArena& arena,
                            std::vector<Parameter>& members);

}  // namespace saltgate
