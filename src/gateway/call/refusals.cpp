#include "gateway/call/refusals.hpp"

#include <algorithm>

#include "core/request/method_override.hpp"
#include "core/verify/refusal_text.hpp"
#include "messages/replays.hpp"

namespace saltgate::gateway {

LocalizedRefusal refusal_for(http::Failure failure, const Message& detail) {
  const auto with_status = [&](Error error, int status) {
    LocalizedRefusal refusal = refuse(error, detail);
    refusal.status = status;
    return refusal;
  };
  switch (failure) {
    case http::Failure::malformed_request:
      return refuse(Error::malformed_request, detail);
    case http::Failure::ambiguous_request:
      return refuse(Error::ambiguous_request, detail);
    case http::Failure::request_timeout:
      return with_status(Error::malformed_request, 408);
    case http::Failure::target_too_long:
      return with_status(Error::too_large, 414);
    case http::Failure::headers_too_large:
      return with_status(Error::too_large, 431);
    case http::Failure::body_too_large:
      return refuse(Error::too_large, detail);
    case http::Failure::body_rejected:
      return method_override_refusal();
    case http::Failure::upstream_timeout:
      return with_status(Error::upstream_failed, 504);
    case http::Failure::overloaded:
      return refuse(Error::unavailable, detail);
    case http::Failure::upstream_failed:
    case http::Failure::reply_too_large:
      break;
  }
  return refuse(Error::upstream_failed, detail);
}

Check refusal_for(const store::Settlement& settlement, const Claims& claims) {
  using Result = store::Settlement::Result;
  const bool is_salt =
      !claims.claims.empty() && claims.claims.front().kind == Claim::Kind::use_salt;
  switch (settlement.result) {
    case Result::accepted:
      return std::nullopt;
    case Result::replayed:
      return replay_refusal(claims);
    case Result::salt_unknown:
      return refuse(Error::bad_salt, msg::salt_unknown());
    case Result::salt_used:
      return refuse(Error::salt_used, msg::salt_used());
    case Result::other_content:
      return refuse(Error::unsigned_content, claims.uncovered.empty()
                                                 ? msg::not_issued_for_content()
                                                 : msg::uncovered_and_not_issued(claims.uncovered));
    case Result::rate_limited:
      return refuse(Error::rate_limited, msg::route_limit_reached());
    case Result::quota_exceeded:
      return refuse(Error::quota_exceeded, msg::daily_limit_reached());
    case Result::forgotten:
      return refuse(is_salt ? Error::salt_expired : Error::expired, msg::signed_before_ledger());
    case Result::past_former_window:
      return refuse(Error::expired, msg::past_former_window());
    case Result::unavailable:
      break;
  }
  return refuse(Error::unavailable, msg::ledger_unavailable(), Message::verbatim(settlement.cause));
}

void add_json_headers(std::vector<Header>& headers) {
  headers.insert(headers.end(),
                 {kJsonType, {"Cache-Control", "no-store"}, {"X-Content-Type-Options", "nosniff"}});
}

std::string_view RefusalWriter::write(const Context& call, std::string_view data,
                                      const Clock& clock, std::vector<Header>& headers) {
  write_refusal(body_, *call.refusal, call.verdict != nullptr ? call.verdict->scheme : nullptr,
                data, call.settings().language);
  if (!call.diagnosis.empty()) {
    body_.insert(body_.size() - 1, concat(R"(,"diagnosis":)", call.diagnosis));
  }
  headers.assign({{"X-Sign-Error", to_string(call.refusal->error)}});
  if (call.refusal->status == 401) {
    // A scheme that no browser knows, so that none asks for a password.
    headers.push_back({"WWW-Authenticate", R"(Saltgate realm="api")"});
  }
  if (call.retry_at) {
    retry_seconds_ =
        std::to_string(std::max<Millis>(1, (*call.retry_at - clock() + kSecond - 1) / kSecond));
    headers.push_back({"Retry-After", retry_seconds_});
  }
  add_json_headers(headers);
  return body_;
}

}  // namespace saltgate::gateway
