#include "admin/token_check.hpp"

#include <array>

#include "base/log.hpp"
#include "core/request/headers.hpp"
#include "crypto/digest.hpp"
#include "messages/admin.hpp"

namespace saltgate::admin {
namespace {

constexpr std::string_view kEveryone = "*";

/// Hashes are compared, so that not even the token's length shows in the time taken.
Digest hash(std::string_view token) {
  return digest(Algorithm::sha256, std::array{token});
}

ApiResponse unauthorized(const Message& message, Language language) {
  ApiResponse response = error_response({401, "unauthorized", message}, language);
  response.headers.emplace_back("WWW-Authenticate", R"(Bearer realm="saltgate")");
  return response;
}

}  // namespace

std::optional<ApiResponse> TokenCheck::refusal(std::span<const Header> headers,
                                               const ApiRequest& request) {
  const config::Settings& settings = *request.settings;
  std::string_view token = find_header(headers, "Authorization");
  // No guess, so not counted: any web page can make a browser send such a request.
  if (!equals_ignoring_case(take_until(token, ' '), "Bearer")) {
    return unauthorized(msg::admin_token_missing(), settings.language);
  }
  if (settings.admin && hash(trim(token)).matches(hash(settings.admin->token.reveal()))) {
    return std::nullopt;
  }
  ApiResponse response = unauthorized(msg::admin_token_wrong(), settings.language);
  const Millis now = request.gateway.now();
  if (by_address_.count(request.address, now) || in_all_.count(kEveryone, now)) {
    response.delay = kDelay;
    return response;
  }
  const bool is_last =
      by_address_.spent_until(request.address, now) || in_all_.spent_until(kEveryone, now);
  log::warn(concat("admin: wrong token from ", request.address,
                   is_last ? "; no more are logged for up to a minute, and they are slowed" : ""));
  return response;
}

}  // namespace saltgate::admin
