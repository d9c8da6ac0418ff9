#include "admin/response.hpp"

#include <algorithm>

#include "base/log.hpp"
#include "messages/admin.hpp"
#include "text/json_writer.hpp"
#include "text/strings.hpp"

namespace saltgate::admin {
namespace {

ApiError api_error_of(const store::catalog::Error& error) {
  using Cause = store::catalog::Error::Cause;
  switch (error.cause()) {
    case Cause::invalid:
      return invalid(error.message());
    case Cause::not_found:
      return not_found(error.message());
    case Cause::conflict:
      return {409, "conflict", error.message()};
    case Cause::unavailable:
      break;
  }
  return unavailable(error.message());
}

}  // namespace

ApiResponse error_response(const ApiError& error, Language language) {
  ApiResponse response{.status = error.status};
  JsonObjectWriter(response.body)
      .number("code", error.status)
      .text("error", error.error)
      .text("message", error.message().in(language))
      .close();
  return response;
}

ApiResponse exception_response(Language language) {
  try {
    throw;
  } catch (const ApiError& error) {
    return error_response(error, language);
  } catch (const store::catalog::Error& error) {
    return error_response(api_error_of(error), language);
  } catch (const std::exception& error) {
    log::error(concat("admin: a call failed: ", error.what()));
    return error_response({500, "internal", msg::admin_internal_error()}, language);
  }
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

ApiResponse Pager::list(std::string_view items, std::int64_t total) {
  ApiResponse response;
  JsonObjectWriter(response.body)
      .raw("items", concat('[', items, ']'))
      .number("total", total)
      .close();
  return response;
}

}  // namespace saltgate::admin
