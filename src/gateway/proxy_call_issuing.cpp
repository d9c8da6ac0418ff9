#include <utility>

#include "gateway/proxy_call.hpp"

namespace saltgate::gateway {

void ProxyCall::start_issuing() {
  if (validates(*endpoint_)) {
    state_.refusal_data = R"({"isValid":false})";
  }
  if (request().method != "POST") {
    return refuse({Error::no_route, "This endpoint takes only POST."});
  }
  if (const auto retry_at =
          worker_.issuing_limiter.count(state_.exchange->client_address(), worker_.clock())) {
    return refuse({Error::rate_limited,
                   "This address has asked for too many salts and signatures in a minute; retry "
                   "after the seconds in Retry-After."},
                  retry_at);
  }
  request().body_unread ? state_.exchange->read_body(state_.directory->policy().max_body_bytes)
                        : issue();
}

void ProxyCall::issue() {
  if (!issuer_) {
    issuer_ = std::make_unique<Issuer>(worker_.settings.dev);
  }
  state_.verdict = &issuer_->verdict();
  const Millis now = worker_.clock();
  Check refusal = issuer_->serve(*endpoint_, *state_.directory, request(), now);
  refusal ? refuse(std::move(*refusal)) : settle(now);
}

void ProxyCall::answer_issued() {
  state_.outcome = validates(*endpoint_) ? "validated" : "issued";
  answer_json(200, issuer_->answer(), state_.verdict->caller);
}

}  // namespace saltgate::gateway
