#include <utility>

#include "gateway/login_check.hpp"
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
  // A slow body or login check must not let an old snapshot outlast a revoked key or grant.
  take_snapshot();
  if (!issuer_) {
    issuer_ = std::make_unique<Issuer>(settings().dev);
  }
  issuer_->answer_in(settings().language);
  state_.verdict = &issuer_->verdict();
  state_.checked_at = worker_.clock();
  state_.exchange->compute(
      [this] {
        state_.pending_refusal =
            issuer_->serve(*endpoint_, *state_.directory, request(), state_.checked_at);
      },
      [this] { on_served(); });
}

void ProxyCall::on_served() {
  const Millis now = state_.checked_at;
  if (Check refusal = std::exchange(state_.pending_refusal, std::nullopt)) {
    return refuse(std::move(*refusal));
  }
  issuer_->begin_trial();
  const std::string& url = state_.verdict->caller->app.login_check;
  validates(*endpoint_) || url.empty() || url == approved_by_ ? settle(now) : check_login(url);
}

void ProxyCall::check_login(const std::string& url) {
  outbound::Fetch fetch;
  if (Check refusal = prepare_login_check(url, request(), fetch)) {
    return refuse(std::move(*refusal));
  }
  // After a yes the request is judged afresh, at that time and by the directory then in force.
  login_check_ = worker_.login_checks.send(std::move(fetch), worker_.loop,
                                           [this, url](const outbound::Answer& answer) {
                                             Check refusal = login_refusal(answer);
                                             approved_by_ = refusal ? "" : url;
                                             refusal ? refuse(std::move(*refusal)) : issue();
                                           });
}

void ProxyCall::answer_issued() {
  if (issuer_->end_trial()) {
    return settle(worker_.clock());
  }
  state_.outcome = validates(*endpoint_) ? "validated" : "issued";
  answer_json(200, issuer_->answer(), state_.verdict->caller);
}

}  // namespace saltgate::gateway
