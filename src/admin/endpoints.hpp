#pragma once

#include <string>
#include <string_view>

#include "admin/request.hpp"
#include "admin/response.hpp"

namespace saltgate::admin {

/// The thread that answers. Each store has its own, so that one that hangs holds up no other call.
/// The listener's own takes only what is quick, since the probes are answered there.
enum class Executor { database, ledger, search, recent, listener };

struct Endpoint {
  std::string_view method;
  /// A `{name}` at its end stands for any last segment.
  std::string_view path;
  /// Those that the query may hold, with spaces between them.
  std::string_view parameters;
  Executor executor;
  ApiResponse (*handle)(const ApiRequest&);
};

/// It goes by the path alone, so that a client without the token cannot tell what there is.
bool needs_token(std::string_view path);
/// Null if there is none.
const Endpoint* find_endpoint(std::string_view method, std::string_view path);
/// As an `Allow` header has them; empty for an unknown path.
std::string allowed_methods(std::string_view path);

}  // namespace saltgate::admin
