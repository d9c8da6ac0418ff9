#include "gateway/call.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "core/headers.hpp"
#include "core/schemes/signed_response.hpp"
#include "gateway/cors.hpp"
#include "gateway/refusals.hpp"
#include "gateway/upstream_view.hpp"

namespace saltgate::gateway {
namespace {

constexpr std::size_t kReusedRequestBytes = 4096;
constexpr Header kJsonType = {"Content-Type", "application/json; charset=utf-8"};

/// Whether a reply's header would be untrue once its body is replaced by the signed one.
bool describes_body(std::string_view name) {
  constexpr auto kNames = std::to_array<std::string_view>(
      {"Content-Type", "Content-Encoding", "Content-MD5", "Content-Digest", "Repr-Digest", "Digest",
       "ETag", "Accept-Ranges"});
  return std::ranges::any_of(kNames, [&](auto known) { return equals_ignoring_case(name, known); });
}

}  // namespace

void Call::begin(http::Exchange& exchange) {
  state_.exchange = &exchange;
  state_.directory = worker_.directory.get();
  state_.started = std::chrono::steady_clock::now();
  reply_headers_.clear();
}

void Call::on_request(http::Exchange& exchange) {
  begin(exchange);
  state_.endpoint = find_endpoint(state_.directory->policy(), request().target);
  if (is_preflight(request()) && !allowed_origin(*state_.directory, request(), nullptr).empty()) {
    answer_preflight();
  } else if (state_.endpoint) {
    start_issuing();
  } else {
    route();
  }
}

void Call::on_body(http::Exchange& /*exchange*/) {
  state_.endpoint ? issue() : verify();
}

void Call::answer_preflight() {
  state_.outcome = "preflight";
  add_cors(nullptr, true);
  add_preflight_headers(request(), reply_headers_);
  state_.exchange->respond({204, reply_headers_});
}

void Call::start_issuing() {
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

void Call::issue() {
  if (!issuer_) {
    issuer_ = std::make_unique<Issuer>(worker_.settings.dev);
  }
  state_.verdict = &issuer_->verdict();
  const Millis now = worker_.clock();
  Check refusal = issuer_->serve(*state_.endpoint, *state_.directory, request(), now);
  refusal ? refuse(std::move(*refusal)) : settle(now);
}

void Call::route() {
  state_.verdict = &verifier_.verdict();
  if (Check refusal = verifier_.route(*state_.directory, request())) {
    return refuse(std::move(*refusal));
  }
  state_.verdict->needs_body ? state_.exchange->read_body(state_.directory->policy().max_body_bytes)
                             : verify();
}

void Call::verify() {
  // A slow body must not let an old snapshot outlast a revoked key or grant.
  if (state_.verdict->needs_body && state_.directory != worker_.directory.get()) {
    state_.directory = worker_.directory.get();
    return route();
  }
  const Millis now = worker_.clock();
  if (Check refusal = verifier_.verify(request(), now)) {
    return refuse(std::move(*refusal));
  }
  add_quotas(now);
  settle(now);
}

void Call::add_quotas(Millis now) {
  const Verdict& verdict = *state_.verdict;
  std::vector<Quota>& quotas = verifier_.claims().quotas;
  if (const auto& limit = verdict.rule->route.rate_limit) {
    quotas.push_back(
        {Quota::Kind::route_minute, verdict.rule->name, *limit, (now / kMinute + 1) * kMinute});
  }
  if (verdict.caller != nullptr && verdict.caller->app.daily_limit) {
    const App& app = verdict.caller->app;
    quotas.push_back(
        {Quota::Kind::app_day, app.code, *app.daily_limit, worker_.next_midnight(now)});
  }
}

void Call::settle(Millis now) {
  const Claims& claims = state_.verdict->claims;
  const std::optional<store::Settlement> settlement =
      claims.empty() ? store::Settlement{} : worker_.ledger->settle(claims, now, *this);
  if (settlement) {
    on_settled(*settlement);
  }
}

void Call::on_settled(const store::Settlement& settlement) {
  if (Check refusal = refusal_for(settlement, state_.verdict->claims)) {
    const bool limited = refusal->status == 429;
    return refuse(std::move(*refusal), limited ? std::optional(settlement.resets) : std::nullopt);
  }
  if (!state_.endpoint) {
    return forward();
  }
  state_.outcome = validates(*state_.endpoint) ? "validated" : "issued";
  answer_json(200, issuer_->answer(), state_.verdict->caller);
}

void Call::forward() {
  const Verdict& verdict = *state_.verdict;
  const Route& route = verdict.rule->route;
  http::Forwarding forwarding{
      .upstream = route.upstream.empty() ? worker_.settings.upstream : route.upstream,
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
    state_.signs_reply =
        scheme.signs_responses && route.sign_response && request().method != "HEAD";
  }
  if (state_.signs_reply) {
    request_headers_.push_back({"Accept-Encoding", "identity"});
    forwarding.buffer_reply = worker_.settings.max_signed_reply_bytes;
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

bool Call::drops_request_header(std::string_view name) const {
  const Verdict& verdict = *state_.verdict;
  if (state_.signs_reply &&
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

bool Call::drops_reply_header(std::string_view name) const {
  return repeats_cors_header(name, reply_headers_);
}

bool Call::allows_body_part(std::string_view part) {
  return !body_search_->found_in(part);
}

void Call::on_reply(http::Exchange& exchange, const http::Reply& reply) {
  if (reply.body.empty()) {
    reply_headers_.insert(reply_headers_.end(), reply.headers.begin(), reply.headers.end());
    return exchange.respond({reply.status, reply_headers_});
  }
  const Inspection& inspection = verifier_.inspection();
  const std::string_view encoding = find_header(reply.headers, "Content-Encoding");
  const std::optional<std::string> body =
      encoding.empty() || equals_ignoring_case(encoding, "identity")
          ? sign_response({state_.verdict->secret->reveal(), state_.verdict->caller->app.algorithm,
                           inspection.credentials.nonce, &response_dialect(inspection)},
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

void Call::on_failure(http::Exchange& exchange, http::Failure failure, std::string_view detail) {
  if (state_.exchange == nullptr) {
    begin(exchange);
  }
  refuse(refusal_for(failure, detail));
}

void Call::refuse(Refusal refusal, std::optional<Millis> retry_at) {
  state_.outcome = to_string(refusal.error);
  const bool validating = state_.endpoint && validates(*state_.endpoint);
  write_refusal(refusal_body_, refusal,
                state_.verdict != nullptr ? state_.verdict->scheme : nullptr,
                validating ? R"({"isValid":false})" : "null");
  reply_headers_.assign({{"X-Sign-Error", state_.outcome}});
  std::string seconds;
  if (retry_at) {
    seconds =
        std::to_string(std::max<Millis>(1, (*retry_at - worker_.clock() + kSecond - 1) / kSecond));
    reply_headers_.push_back({"Retry-After", seconds});
  }
  state_.refusal = std::move(refusal);
  answer_json(state_.refusal->status, refusal_body_, nullptr);
}

void Call::answer_json(int status, std::string_view body, const Caller* accepted_app) {
  reply_headers_.insert(
      reply_headers_.end(),
      {kJsonType, {"Cache-Control", "no-store"}, {"X-Content-Type-Options", "nosniff"}});
  add_cors(accepted_app, true);
  state_.exchange->respond({status, reply_headers_, body});
}

void Call::add_cors(const Caller* accepted_app, bool with_cookies) {
  if (!state_.directory->has_origins()) {
    return;
  }
  reply_headers_.push_back({"Vary", "Origin"});
  const std::string_view origin = allowed_origin(*state_.directory, request(), accepted_app);
  if (!origin.empty()) {
    add_cors_headers(origin, with_cookies, reply_headers_);
  }
}

void Call::on_done(http::Exchange& exchange, const http::Outcome& outcome) {
  if (state_.exchange != nullptr && (worker_.settings.access_log || state_.refusal)) {
    const Request& sent = exchange.request();
    const Verdict* verdict = state_.verdict;
    const bool unfinished = !state_.refusal && outcome.status == 0;
    AccessRecord record{.time = worker_.clock(),
                        .address = exchange.client_address(),
                        .method = sent.method,
                        .path = sent.target.substr(0, sent.target.find('?')),
                        .verdict = unfinished ? "aborted" : state_.outcome,
                        .status = outcome.status,
                        .took = std::chrono::duration_cast<std::chrono::microseconds>(
                            std::chrono::steady_clock::now() - state_.started),
                        .cause = outcome.broken};
    if (verdict != nullptr && verdict->caller != nullptr) {
      record.app = verdict->caller->app.code;
    }
    if (verdict != nullptr && verdict->rule != nullptr) {
      record.route = verdict->rule->route.path;
    }
    if (state_.refusal) {
      record.cause =
          state_.refusal->cause.empty() ? state_.refusal->message : state_.refusal->cause;
    }
    worker_.log.add(record);
  }
  // Buffers are kept for the next request, but not at a size that a stranger chose.
  if (exchange.request().body.size() + exchange.request().target.size() > kReusedRequestBytes) {
    verifier_ = Verifier();
    issuer_.reset();
  }
  state_ = {};
  body_search_.reset();
}

}  // namespace saltgate::gateway
