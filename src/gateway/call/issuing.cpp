#include "gateway/call/issuing.hpp"

#include <utility>

#include "core/request/headers.hpp"
#include "messages/issuing.hpp"

namespace saltgate::gateway {
namespace {

constexpr Millis kLoginDeadline = 3 * kSecond;
constexpr std::size_t kMostLoginReplyBytes = std::size_t{64} * 1024;

/// Fills in `fetch` with the caller's credentials, and nothing else of theirs.
Check prepare_login_request(const std::string& url, const Request& request,
                            outbound::Fetch& fetch) {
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
  fetch = {.url = url, .deadline = kLoginDeadline, .most_bytes = kMostLoginReplyBytes};
  if (!cookies.empty()) {
    fetch.headers.push_back(std::move(cookies));
  }
  if (!authorization.empty()) {
    fetch.headers.push_back(concat("Authorization: ", authorization));
  }
  // These log in the connection, which would then pass for the next caller too.
  fetch.shares_connection = !starts_with_ignoring_case(authorization, "Negotiate") &&
                            !starts_with_ignoring_case(authorization, "NTLM");
  return std::nullopt;
}

Check login_refusal(const outbound::Answer& answer) {
  if (answer.status / 100 == 2) {
    return std::nullopt;
  }
  Message cause = answer.status == 0 ? msg::cause_login_failed(answer.failure)
                                     : msg::cause_login_answered(answer.status);
  return answer.status == 0 || answer.status >= 500
             ? refuse(Error::unavailable, msg::login_unavailable(), std::move(cause))
             : refuse(Error::issuing_not_allowed, msg::login_required(), std::move(cause));
}

}  // namespace

bool Issuing::takes(const Context& call) {
  endpoint_ = find_endpoint(call.directory().policy(), call.request->target);
  return endpoint_.has_value();
}

Check Issuing::admit(Worker& worker, Context& call) {
  if (call.request->method != "POST") {
    return refuse(Error::no_route, msg::issuing_takes_post());
  }
  call.retry_at = worker.issuing_limiter.count(call.exchange->client_address(), worker.clock());
  return call.retry_at ? refuse(Error::rate_limited, msg::issuing_limit_reached()) : Check();
}

Issuer& Issuing::issuer(const Context& call) {
  if (!issuer_) {
    issuer_ = std::make_unique<Issuer>(call.settings().dev);
  }
  return *issuer_;
}

Check Issuing::serve(const Context& call) {
  return issuer_->serve(*endpoint_, call.directory(), *call.request, call.checked_at,
                        call.settings().language);
}

bool Issuing::needs_login() const {
  const std::string& url = issuer_->verdict().caller->app.login_check;
  return !validating() && !url.empty() && url != approved_by_;
}

void Issuing::check_login(Worker& worker, const Context& call, std::function<void(Check)> done) {
  const std::string& url = call.verdict->caller->app.login_check;
  outbound::Fetch fetch;
  if (Check refusal = prepare_login_request(url, *call.request, fetch)) {
    return done(std::move(refusal));
  }
  login_request_ =
      worker.outbound.send(std::move(fetch), worker.loop,
                           [this, url, done = std::move(done)](const outbound::Answer& answer) {
                             Check refusal = login_refusal(answer);
                             approved_by_ = refusal ? "" : url;
                             done(std::move(refusal));
                           });
}

void Issuing::reset(bool release) {
  endpoint_.reset();
  login_request_.reset();
  approved_by_.clear();
  if (release) {
    issuer_.reset();
  }
}

}  // namespace saltgate::gateway
