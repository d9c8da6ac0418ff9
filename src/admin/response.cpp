#include "admin/response.hpp"

#include <algorithm>

#include "text/json_writer.hpp"
#include "text/strings.hpp"

namespace saltgate::admin {

ApiResponse error_response(const ApiError& error, Language language) {
  return {json_object()
              .number("code", error.status)
              .text("error", error.error)
              .text("message", error.message().in(language))
              .close(),
          error.status};
}

bool Pager::wants(std::initializer_list<std::string_view> texts) {
  if (std::ranges::none_of(texts, [&](std::string_view text) {
        return contains_ignoring_case(text, query_.search);
      })) {
    return false;
  }
  const std::int64_t place = total_++ - query_.offset;
  return place >= 0 && (!query_.limit || place < *query_.limit);
}

}  // namespace saltgate::admin
