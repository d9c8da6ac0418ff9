#include "gateway/proxy_call.hpp"

#include <algorithm>
#include <array>

#include "core/request/headers.hpp"
#include "core/schemes/declared/signed_response.hpp"
#include "gateway/cors.hpp"
#include "gateway/upstream_view.hpp"

namespace saltgate::gateway {
namespace {

/// Whether a reply's header would be untrue once its body is replaced by the signed one.
bool describes_body(std::string_view name) {
  constexpr auto kNames = std::to_array<std::string_view>(
      {"Content-Type", "Content-Encoding", "Content-MD5", "Content-Digest", "Repr-Digest", "Digest",
       "ETag", "Accept-Ranges"});
  return std::ranges::any_of(kNames, [&](auto known) { return equals_ignoring_case(name, known); });
}

}  // namespace

void ProxyCall::on_request(http::Exchange& exchange) {
  begin(exchange);
  endpoint_ = find_endpoint(state_.directory->policy(), request().target);
  if (is_preflight(request()) && !allowed_origin(*state_.directory, request(), nullptr).empty()) {
    answer_preflight();
  } else if (endpoint_) {
    start_issuing();
  } else {
    route();
  }
}

void ProxyCall::on_body(http::Exchange& exchange) {
  endpoint_ ? issue() : Call::on_body(exchange);
}

Check ProxyCall::find_obstacle() const {
  const config::Settings& settings = this->settings();
  if (settings.forward_auth && settings.upstream.empty() &&
      state_.verdict->rule->route.upstream.empty()) {
    return LocalizedRefusal(
        Error::no_route,
        "This route has no upstream, so it is not served here; call it through the "
        "proxy that uses forward auth.");
  }
  return std::nullopt;
}

void ProxyCall::pass() {
  endpoint_ ? answer_issued() : forward();
}

void ProxyCall::answer_preflight() {
  state_.outcome = "preflight";
  add_cors(nullptr, true);
  add_preflight_headers(request(), reply_headers_);
  state_.exchange->respond({204, reply_headers_});
}

void ProxyCall::forward() {
  const Verdict& verdict = *state_.verdict;
  const Route& route = verdict.rule->route;
  http::Forwarding forwarding{
      .upstream = route.upstream.empty() ? settings().upstream : route.upstream,
      .target = request().target,
      .watch_body = verdict.watch_body};
  request_headers_.clear();
  if (verdict.scheme != nullptr) {
    const Scheme::Traits& scheme = verdict.scheme->traits();
    add_identity_headers(verdict, request_headers_);
    if (route.hide_credentials && scheme.fields_in_parameters) {
      remove_from_query(request().target, verifier_.inspection().credentials.signature_field,
                        target_);
      forwarding.target = target_;
    }
    signs_reply_ = scheme.signs_responses && route.sign_response && request().method != "HEAD";
  }
  if (signs_reply_) {
    request_headers_.push_back({"Accept-Encoding", "identity"});
    forwarding.buffer_reply = settings().max_signed_reply_bytes;
  }
  if (verdict.watch_body) {
    body_search_.emplace(verifier_.inspection().body_type);
  }
  // On an open route no app vouches for the page, so cookies are left to the upstream to allow.
  add_cors(verdict.caller, verdict.caller != nullptr);
  forwarding.request_headers = request_headers_;
  forwarding.reply_headers = reply_headers_;
  state_.exchange->forward(forwarding);
}

bool ProxyCall::drops_request_header(std::string_view name) const {
  const Verdict& verdict = *state_.verdict;
  if (signs_reply_ &&
      (equals_ignoring_case(name, "Accept-Encoding") || equals_ignoring_case(name, "Range"))) {
    return true;
  }
  if (verdict.rule->route.hide_credentials && verdict.scheme != nullptr &&
      !verdict.scheme->traits().fields_in_parameters &&
      equals_ignoring_case(name, verifier_.inspection().credentials.signature_field)) {
    return true;
  }
  return is_spoofing_header(name);
}

bool ProxyCall::drops_reply_header(std::string_view name) const {
  return repeats_cors_header(name, reply_headers_);
}

bool ProxyCall::allows_body_part(std::string_view part) {
  return !body_search_->found_in(part);
}

void ProxyCall::on_reply(http::Exchange& exchange, const http::Reply& reply) {
  if (reply.body.empty()) {
    reply_headers_.insert(reply_headers_.end(), reply.headers.begin(), reply.headers.end());
    return exchange.respond({reply.status, reply_headers_});
  }
  const Inspection& inspection = verifier_.inspection();
  const std::optional<std::string> body =
      !is_content_coding(find_header(reply.headers, "Content-Encoding"))
          ? sign_response({state_.verdict->secret->reveal(), state_.verdict->caller->app.algorithm,
                           inspection.credentials.nonce, &response_dialect(inspection),
                           state_.verdict->caller->app.code, state_.directory->policy().schemes},
                          reply.status, reply.body)
          : std::nullopt;
  if (!body) {
    return refuse({Error::upstream_failed,
                   "The upstream has answered, but its reply cannot be signed, because it is "
                   "compressed or not UTF-8 text; set 'sign-response: false' on this route."});
  }
  std::ranges::copy_if(reply.headers, std::back_inserter(reply_headers_),
                       [](const Header& header) { return !describes_body(header.name); });
  reply_headers_.push_back(kJsonType);
  exchange.respond({reply.status, reply_headers_, *body});
}

void ProxyCall::send_refusal(int status, std::string_view body) {
  answer_json(status, body, nullptr);
}

void ProxyCall::answer_json(int status, std::string_view body, const Caller* accepted_app) {
  add_json_headers();
  add_cors(accepted_app, true);
  state_.exchange->respond({status, reply_headers_, body});
}

void ProxyCall::add_cors(const Caller* accepted_app, bool with_cookies) {
  if (!state_.directory->has_origins()) {
    return;
  }
  reply_headers_.push_back({"Vary", "Origin"});
  const std::string_view origin = allowed_origin(*state_.directory, request(), accepted_app);
  if (!origin.empty()) {
    add_cors_headers(origin, with_cookies, reply_headers_);
  }
}

void ProxyCall::reset(bool release) {
  endpoint_.reset();
  login_check_.reset();
  approved_by_.clear();
  signs_reply_ = false;
  body_search_.reset();
  if (release) {
    issuer_.reset();
  }
}

}  // namespace saltgate::gateway
