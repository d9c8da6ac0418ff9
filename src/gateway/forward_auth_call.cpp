#include "gateway/forward_auth_call.hpp"

#include <string>
#include <utility>

#include "gateway/upstream_view.hpp"

namespace saltgate::gateway {

void ForwardAuthCall::on_request(http::Exchange& exchange) {
  begin(exchange);
  // Only its size shows whether a body is whole, so it is read before the route is known.
  request().body_unread ? exchange.read_body(state_.directory->policy().max_body_bytes)
                        : on_body(exchange);
}

void ForwardAuthCall::on_body(http::Exchange& exchange) {
  // A slow body must not let an old snapshot outlast a revoked key or grant.
  take_snapshot();
  Check refusal = original_.read(proxy(), exchange.request());
  state_.request = &original_.request();
  refusal ? refuse(std::move(*refusal)) : route();
}

void ForwardAuthCall::on_reply(http::Exchange& /*exchange*/, const http::Reply& /*reply*/) {
  refuse({Error::unavailable, "This listener forwards nothing."});
}

Check ForwardAuthCall::find_obstacle() const {
  constexpr std::string_view kUnseen =
      ", but the proxy neither passed it on in full nor stated that there is none; send the "
      "parameters in the query with Content-Length: 0, or ask the API's owner to have the gateway "
      "proxy this route.";
  if (state_.verdict->needs_body) {
    return saltgate::refuse(Error::unsigned_content, "The signature must cover the body", kUnseen);
  }
  if (state_.verdict->watch_body) {
    return saltgate::refuse(
        Error::ambiguous_request,
        "This path's routes differ by method, so the body must be searched for _method", kUnseen);
  }
  return std::nullopt;
}

void ForwardAuthCall::pass() {
  if (state_.verdict->scheme != nullptr) {
    add_identity_headers(*state_.verdict, reply_headers_);
  } else {
    // Some proxies keep the client's own header where the answer has none.
    for (const std::string_view name : kIdentityHeaders) {
      reply_headers_.push_back({name, ""});
    }
  }
  reply_headers_.push_back({"Cache-Control", "no-store"});
  state_.exchange->respond({200, reply_headers_});
}

void ForwardAuthCall::send_refusal(int status, std::string_view body) {
  add_json_headers();
  const std::string true_status = std::to_string(status);
  if (proxy().style == config::ForwardAuth::Style::nginx) {
    // nginx drops the body, and turns any other status into 500.
    reply_headers_.insert(reply_headers_.end(),
                          {{"X-Sign-Status", true_status}, {"X-Sign-Refusal", body}});
    status = status == 401 ? 401 : 403;
  }
  state_.exchange->respond({status, reply_headers_, body});
}

}  // namespace saltgate::gateway
