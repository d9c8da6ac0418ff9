#include "gateway/login_check.hpp"

#include "core/request/headers.hpp"

namespace saltgate::gateway {
namespace {

constexpr Millis kDeadline = 3 * kSecond;
constexpr std::size_t kMostReplyBytes = std::size_t{64} * 1024;

}  // namespace

Check prepare_login_check(const std::string& url, const Request& request, outbound::Fetch& fetch) {
  std::string_view authorization;
  if (Check refusal = read_single_header(request.headers, "Authorization", authorization)) {
    return refusal;
  }
  std::string cookies;
  for (const Header& header : request.headers) {
    if (equals_ignoring_case(header.name, "Cookie") && !header.value.empty()) {
      append(cookies, cookies.empty() ? "Cookie: " : "; ", header.value);
    }
  }
  fetch = {.url = url, .deadline = kDeadline, .most_bytes = kMostReplyBytes};
  if (!cookies.empty()) {
    fetch.headers.push_back(std::move(cookies));
  }
  if (!authorization.empty()) {
    fetch.headers.push_back(concat("Authorization: ", authorization));
  }
  // These log in the connection, which would then vouch for the next caller.
  fetch.shares_connection = !starts_with_ignoring_case(authorization, "Negotiate") &&
                            !starts_with_ignoring_case(authorization, "NTLM");
  return std::nullopt;
}

Check login_refusal(const outbound::Answer& answer) {
  if (answer.status / 100 == 2) {
    return std::nullopt;
  }
  std::string cause = answer.status == 0
                          ? concat("the login check failed: ", answer.failure)
                          : concat("the login check answered ", std::to_string(answer.status));
  if (answer.status == 0 || answer.status >= 500) {
    return LocalizedRefusal(Error::unavailable, "The login cannot be checked now; retry shortly.",
                            std::move(cause));
  }
  return LocalizedRefusal(
      Error::issuing_not_allowed,
      "This app issues only to callers who are logged in; log in, and send the Cookie "
      "or Authorization header with this call.",
      std::move(cause));
}

}  // namespace saltgate::gateway
