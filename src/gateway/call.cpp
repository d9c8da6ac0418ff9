#include "gateway/call.hpp"

#include <algorithm>
#include <utility>

#include "explain/diagnosis.hpp"
#include "gateway/refusals.hpp"
#include "monitor/lane.hpp"

namespace saltgate::gateway {
namespace {

constexpr std::size_t kReusedRequestBytes = 4096;
constexpr std::size_t kReusedParameters = 64;
/// A scheme that no browser knows, so that none asks for a password.
constexpr Header kChallenge = {"WWW-Authenticate", R"(Saltgate realm="api")"};

}  // namespace

void Call::begin(http::Exchange& exchange) {
  state_.exchange = &exchange;
  state_.request = &exchange.request();
  take_snapshot();
  exchange.trust(settings().trusted_proxies);
  state_.started = std::chrono::steady_clock::now();
  reply_headers_.clear();
}

void Call::take_snapshot() {
  state_.snapshot = worker_.snapshot.get();
  state_.directory = state_.snapshot->directory.get();
}

void Call::route() {
  state_.verdict = &verifier_.verdict();
  verifier_.rely_on_issued_content();
  if (Check refusal = verifier_.route(*state_.directory, request())) {
    return refuse(std::move(*refusal));
  }
  if (Check refusal = find_obstacle()) {
    return refuse(std::move(*refusal));
  }
  state_.verdict->needs_body ? fetch_body() : verify();
}

void Call::fetch_body() {
  const std::size_t limit = state_.directory->policy().max_body_bytes;
  // A diagnosis needs the body, whatever the head shows.
  if (state_.exchange->would_await_body(limit) && !settings().dev) {
    if (Check refusal = verifier_.screen(worker_.clock())) {
      return refuse(std::move(*refusal));
    }
    if (verifier_.proven()) {
      std::string signature(verifier_.inspection().signature.bytes());
      if (worker_.vouching.insert(signature).second) {
        state_.vouching = std::move(signature);
        state_.exchange->set_authenticated(true);
      }
    }
  }
  state_.exchange->read_body(limit);
}

void Call::on_body(http::Exchange& /*exchange*/) {
  verify();
}

void Call::verify() {
  // A slow body must not let an old snapshot outlast a revoked key or grant.
  if (state_.verdict->needs_body && state_.snapshot != worker_.snapshot.get()) {
    take_snapshot();
    return route();
  }
  state_.checked_at = worker_.clock();
  state_.exchange->compute(
      [this] { state_.pending_refusal = verifier_.verify(request(), state_.checked_at); },
      [this] { on_verified(); });
}

void Call::on_verified() {
  const Millis now = state_.checked_at;
  if (Check refusal = std::exchange(state_.pending_refusal, std::nullopt)) {
    return settings().dev ? refuse_explained(std::move(*refusal), now)
                          : spend_and_refuse(std::move(*refusal), now);
  }
  if (Check refusal = find_obstacle()) {
    return spend_and_refuse(std::move(*refusal), now);
  }
  // Anyone can get a signature for a front-end app.
  const Caller* caller = state_.verdict->caller;
  state_.exchange->set_authenticated(caller != nullptr && !caller->issued_until);
  add_quotas(now);
  settle(now);
}

void Call::refuse_explained(LocalizedRefusal refusal, Millis now) {
  // The client may have signed a body that the scheme does not read.
  if (refusal.status == 401 && request().body_unread && &request() == &state_.exchange->request()) {
    return state_.exchange->read_body(state_.directory->policy().max_body_bytes);
  }
  state_.diagnosis = explain::to_json(explain::diagnose(*state_.directory, request(), {now, now}),
                                      settings().language);
  spend_and_refuse(std::move(refusal), now);
}

void Call::spend_and_refuse(LocalizedRefusal refusal, Millis now) {
  state_.exchange->set_authenticated(false);
  verifier_.claims().keep_for_refusal();
  state_.pending_refusal = std::move(refusal);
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
  if (Check pending = std::exchange(state_.pending_refusal, std::nullopt)) {
    return refuse(std::move(*pending));
  }
  if (Check refusal = refusal_for(settlement, state_.verdict->claims)) {
    if (state_.verdict == &verifier_.verdict() &&
        settlement.result == store::Settlement::Result::other_content &&
        std::ranges::any_of(state_.verdict->claims.claims, &Claim::only_as_issued)) {
      return spend_and_refuse(std::move(*refusal), worker_.clock());
    }
    const bool limited = refusal->status == 429;
    return refuse(std::move(*refusal), limited ? std::optional(settlement.resets) : std::nullopt);
  }
  pass();
}

void Call::on_failure(http::Exchange& exchange, http::Failure failure, const Message& detail) {
  if (state_.exchange == nullptr) {
    begin(exchange);
  }
  refuse(refusal_for(failure, detail),
         failure == http::Failure::overloaded ? std::optional(worker_.clock()) : std::nullopt);
}

void Call::refuse(LocalizedRefusal refusal, std::optional<Millis> retry_at) {
  state_.exchange->set_authenticated(false);
  state_.outcome = to_string(refusal.error);
  write_refusal(refusal_body_, refusal,
                state_.verdict != nullptr ? state_.verdict->scheme : nullptr, state_.refusal_data,
                settings().language);
  if (const std::string diagnosis = std::exchange(state_.diagnosis, {}); !diagnosis.empty()) {
    refusal_body_.insert(refusal_body_.size() - 1, concat(R"(,"diagnosis":)", diagnosis));
  }
  reply_headers_.assign({{"X-Sign-Error", state_.outcome}});
  if (refusal.status == 401) {
    reply_headers_.push_back(kChallenge);
  }
  std::string seconds;
  if (retry_at) {
    seconds =
        std::to_string(std::max<Millis>(1, (*retry_at - worker_.clock() + kSecond - 1) / kSecond));
    reply_headers_.push_back({"Retry-After", seconds});
  }
  state_.refusal = std::move(refusal);
  send_refusal(state_.refusal->status, refusal_body_);
}

void Call::add_json_headers() {
  reply_headers_.insert(
      reply_headers_.end(),
      {kJsonType, {"Cache-Control", "no-store"}, {"X-Content-Type-Options", "nosniff"}});
}

void Call::report(const http::Outcome& outcome, bool ended) const {
  const bool logged = ended && (settings().access_log || state_.refusal);
  const bool observed =
      !state_.tunnel && (settings().admin || !settings().alerts.receivers.empty());
  if (!logged && !observed) {
    return;
  }
  const Request& sent = request();
  const Verdict* verdict = state_.verdict;
  const bool unfinished = !state_.refusal && outcome.status == 0;
  AccessRecord record{.time = logged ? worker_.clock() : 0,
                      .address = state_.exchange->client_address(),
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
  if (state_.tunnel) {
    record.app = state_.permit->app;
    record.route = state_.permit->route;
  }
  if (state_.refusal) {
    record.cause = state_.refusal->reason().english();
  }
  if (logged) {
    worker_.log.add(record);
  }
  if (observed) {
    observe(record);
  }
}

void Call::observe(const AccessRecord& record) const {
  // The issuer's verdict has a secret too, but one that it signs with for anyone who asks.
  const bool proven = state_.verdict == &verifier_.verdict() && state_.verdict->secret != nullptr;
  worker_.monitor.count({{record.app, record.route, record.verdict, state_.refusal.has_value()},
                         proven,
                         record.took});
  if (state_.refusal && settings().admin) {
    worker_.monitor.refusals.offer({request(),
                                    *state_.refusal,
                                    {state_.snapshot, state_.directory},
                                    record.time,
                                    record.address,
                                    record.app,
                                    record.route});
  }
}

// A tunnel may last for days, which is no latency, and too long to keep a directory alive.
void Call::on_tunnel() {
  report({.status = 101}, false);
  watch_stream();
  state_.tunnel = true;
  state_.verdict = nullptr;
  state_.directory = nullptr;
  state_.snapshot.reset();
}

void Call::on_event_stream() {
  watch_stream();
}

void Call::watch_stream() {
  state_.permit = std::make_unique<Permit>(*state_.verdict, request());
  state_.stream = worker_.streams.add(*state_.exchange, *state_.permit);
}

std::size_t Call::held_bytes() const {
  return verifier_.held_bytes();
}

void Call::on_done(http::Exchange& exchange, const http::Outcome& outcome) {
  // First, since what follows may throw.
  if (!state_.vouching.empty()) {
    worker_.vouching.erase(state_.vouching);
  }
  if (state_.stream) {
    worker_.streams.remove(*std::exchange(state_.stream, std::nullopt));
  }
  if (state_.tunnel) {
    take_snapshot();
  }
  if (state_.exchange != nullptr) {
    report(outcome, true);
  }
  // Buffers are kept for the next request, but not at a size that a stranger chose.
  const Request& sent = state_.request != nullptr ? request() : exchange.request();
  const bool release = sent.body.size() + sent.target.size() > kReusedRequestBytes ||
                       verifier_.inspection().parameters.all().size() > kReusedParameters;
  if (release) {
    verifier_ = Verifier();
  }
  state_ = {};
  reset(release);
}

}  // namespace saltgate::gateway
