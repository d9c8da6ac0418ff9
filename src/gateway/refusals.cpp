#include "gateway/refusals.hpp"

#include "core/request/method_override.hpp"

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
  const auto is_about = [&](Claim::Kind kind) {
    return !claims.claims.empty() && claims.claims.front().kind == kind;
  };
  switch (settlement.result) {
    case Result::accepted:
      return std::nullopt;
    case Result::replayed:
      return replay_refusal(claims);
    case Result::salt_unknown:
      return refuse(Error::bad_salt, "There is no record of this dynamic salt; get a new one.");
    case Result::salt_used:
      return refuse(Error::salt_used,
                    "This dynamic salt has been used, and is good once; get a new one.");
    case Result::other_content:
      return refuse(Error::unsigned_content, claims.uncovered.english(),
                    claims.uncovered.empty() ? "" : " ",
                    "The signature was not issued for this content; ask for one with all that the "
                    "call sends, nested values too.");
    case Result::rate_limited:
      return refuse(Error::rate_limited,
                    "This route has had all its calls for this minute; sign afresh and retry after "
                    "the seconds in Retry-After.");
    case Result::quota_exceeded:
      return refuse(Error::quota_exceeded,
                    "This app has had all its calls for today; retry after the seconds in "
                    "Retry-After, or ask the API's owner for a higher daily limit.");
    case Result::forgotten:
      return LocalizedRefusal(
          is_about(Claim::Kind::use_salt) ? Error::salt_expired : Error::expired,
          "This was signed before the gateway's record of used requests begins, so it "
          "cannot be told from a replay; start afresh, and check the client's clock.");
    case Result::past_former_window:
      return refuse(Error::expired,
                    "This request is older than the window in force when it was signed; sign "
                    "afresh.");
    case Result::unavailable:
      break;
  }
  return LocalizedRefusal(
      Error::unavailable,
      "The gateway cannot check for replays or limits now; sign afresh and retry shortly.",
      std::string(settlement.cause));
}

}  // namespace saltgate::gateway
