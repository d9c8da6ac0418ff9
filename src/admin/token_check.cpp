#include "admin/token_check.hpp"

#include <array>

#include "base/log.hpp"
#include "core/digest.hpp"
#include "core/headers.hpp"

namespace saltgate::admin {
namespace {

/// Hashes are compared, so that not even the token's length shows in the time taken.
Digest hash(std::string_view token) {
  return digest(Algorithm::sha256, std::array{token});
}

Answer unauthorized(const std::string& message, Language language) {
  Answer answer = answer_to({401, "unauthorized", message}, language);
  answer.headers.emplace_back("WWW-Authenticate", R"(Bearer realm="saltgate")");
  return answer;
}

}  // namespace

std::optional<Answer> TokenCheck::refusal(const Request& request, const Question& question) {
  const config::Settings& settings = *question.settings;
  std::string_view token = find_header(request.headers, "Authorization");
  // No guess, so not counted: any web page can make a browser send such a request.
  if (!equals_ignoring_case(take_until(token, ' '), "Bearer")) {
    return unauthorized("Send the admin token as `Authorization: Bearer TOKEN`.",
                        settings.language);
  }
  if (settings.admin && hash(trim(token)).matches(hash(settings.admin->token.reveal()))) {
    return std::nullopt;
  }
  const Millis now = question.gateway.now();
  if (!log_lines_.count(question.address, now)) {
    log::warn(concat("admin: wrong token from ", question.address,
                     log_lines_.spent_until(question.address, now)
                         ? "; no more are logged for up to a minute"
                         : ""));
  }
  return unauthorized("The admin token is wrong; send that of `admin.token`.", settings.language);
}

}  // namespace saltgate::admin
