#include "admin/token_check.hpp"

#include <array>

#include "base/log.hpp"
#include "core/request/headers.hpp"
#include "crypto/digest.hpp"

namespace saltgate::admin {
namespace {

constexpr std::string_view kEveryone = "*";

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
  Answer answer =
      unauthorized("The admin token is wrong; send that of `admin.token`.", settings.language);
  const Millis now = question.gateway.now();
  if (by_address_.count(question.address, now) || in_all_.count(kEveryone, now)) {
    answer.delay = kDelay;
    return answer;
  }
  const bool is_last =
      by_address_.spent_until(question.address, now) || in_all_.spent_until(kEveryone, now);
  log::warn(concat("admin: wrong token from ", question.address,
                   is_last ? "; no more are logged for up to a minute, and they are slowed" : ""));
  return answer;
}

}  // namespace saltgate::admin
