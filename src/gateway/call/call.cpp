// The phases of a call, in order.
#include "gateway/call/call.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "core/verify/quotas.hpp"
#include "core/verify/verifier.hpp"
#include "explain/diagnosis.hpp"
#include "gateway/call/cors.hpp"
#include "gateway/call/forward_auth.hpp"
#include "gateway/call/forwarding.hpp"
#include "gateway/call/issuing.hpp"
#include "gateway/call/refusals.hpp"
#include "gateway/call/report.hpp"
#include "gateway/call/signed_reply.hpp"

namespace saltgate::gateway {
namespace {

constexpr std::size_t kReusedRequestBytes = 4096;
constexpr std::size_t kReusedParameters = 64;

/// Each phase ends, at once or after a wait, in `next`, `restart` or an answer. Any of these may
/// end the call before it returns, so it is the last thing that a phase does. Every refusal leaves
/// by `send_refusal`, and every call ends in `on_done`.
class Call final : public http::Handler, private store::LedgerSession::Waiter {
 public:
  Call(Worker& worker, Listener listener) : worker_(worker), listener_(listener) {}

 private:
  using Phase = void (Call::*)();

  void on_request(http::Exchange& exchange) override {
    static constexpr std::array kProxied{&Call::route,  &Call::read_signed_body, &Call::verify,
                                         &Call::decide, &Call::settle,           &Call::forward};
    // Only its size shows whether a subrequest's body is whole, so it is read before the route.
    static constexpr std::array kForwardAuth{
        &Call::read_body, &Call::rebuild_request, &Call::route,  &Call::verify,
        &Call::decide,    &Call::settle,          &Call::approve};
    static constexpr std::array kIssuing{&Call::read_body, &Call::issue, &Call::check_login,
                                         &Call::settle, &Call::send_issued};
    begin(exchange);
    if (listener_ == Listener::forward_auth) {
      phases_ = kForwardAuth.data();
    } else if (is_known_preflight(call_)) {
      call_.outcome = "preflight";
      return answer_preflight(call_, reply_headers_);
    } else if (issuing_.takes(call_)) {
      phases_ = kIssuing.data();
      call_.refusal = Issuing::admit(worker_, call_);
    } else {
      phases_ = kProxied.data();
    }
    next_phase_ = phases_;
    next_unless_refused();
  }

  void begin(http::Exchange& exchange) {
    call_.exchange = &exchange;
    call_.request = &exchange.request();
    call_.snapshot = worker_.snapshot.get();
    call_.started = std::chrono::steady_clock::now();
    exchange.trust(call_.settings().trusted_proxies);
    reply_headers_.clear();
  }

  void next() { (this->**next_phase_++)(); }
  void next_unless_refused() { call_.refusal ? send_refusal() : next(); }

  /// Judges the request afresh, by the snapshot in force.
  void restart() {
    call_.snapshot = worker_.snapshot.get();
    call_.verdict = nullptr;
    call_.refusal.reset();
    next_phase_ = phases_;
    next();
  }

  // Reading the request.

  void read_body() {
    call_.exchange->request().body_unread ? call_.exchange->read_body(body_limit()) : next();
  }

  /// A slow body must not let an old snapshot outlast a revoked key or grant.
  void on_body(http::Exchange& /*exchange*/) override {
    call_.snapshot != worker_.snapshot.get() || call_.refusal ? restart() : next();
  }

  void rebuild_request() {
    call_.refusal = forward_auth_.read(*call_.settings().forward_auth, call_.exchange->request());
    call_.request = &forward_auth_.request();
    next_unless_refused();
  }

  // Checking a signed request.

  void route() {
    call_.verdict = &verifier_.verdict();
    verifier_.rely_on_issued_content();
    call_.refusal = verifier_.route(call_.directory(), *call_.request);
    check_listener();
    next_unless_refused();
  }

  /// Whether this listener can serve the request, as far as the verdict goes.
  void check_listener() {
    if (!call_.refusal) {
      call_.refusal = listener_ == Listener::proxy ? Forwarder::check_upstream(call_)
                                                   : ForwardAuth::check_body_seen(*call_.verdict);
    }
  }

  void read_signed_body() {
    if (!call_.verdict->needs_body) {
      return next();
    }
    // No body is waited for that the head shows to be of no use, unless for a diagnosis.
    if (call_.exchange->would_await_body(body_limit()) && !call_.settings().dev) {
      call_.refusal = verifier_.screen(worker_.clock());
      if (call_.refusal) {
        return send_refusal();
      }
      if (verifier_.proven()) {
        std::string signature(verifier_.inspection().signature.bytes());
        if (worker_.priority_uploads.insert(signature).second) {
          priority_upload_ = std::move(signature);
          call_.exchange->set_authenticated(true);
        }
      }
    }
    call_.exchange->read_body(body_limit());
  }

  void verify() {
    call_.checked_at = worker_.clock();
    call_.exchange->compute(
        [this] { call_.refusal = verifier_.verify(*call_.request, call_.checked_at); },
        [this] { next(); });
  }

  /// Decides what the ledger is to be asked.
  void decide() {
    if (call_.refusal && call_.settings().dev) {
      // The client may have signed a body that the scheme does not read.
      if (call_.refusal->status == 401 && call_.exchange->request().body_unread) {
        return call_.exchange->read_body(body_limit());
      }
      const Millis now = call_.checked_at;
      call_.diagnosis =
          explain::to_json(explain::diagnose(call_.directory(), *call_.request, {now, now}),
                           call_.settings().language);
    }
    check_listener();
    const Caller* caller = call_.verdict->caller;
    // Anyone can get a signature for a front-end app, so that earns no priority.
    call_.exchange->set_authenticated(!call_.refusal && caller != nullptr && !caller->issued_until);
    Claims& claims = verifier_.claims();
    if (call_.refusal) {
      // A signature that held is spent even so, or a changed copy of the request could pass.
      claims.keep_for_refusal();
      return next();
    }
    add_route_quota(*call_.verdict->rule, call_.checked_at, claims.quotas);
    if (caller != nullptr) {
      add_app_quota(
          caller->app, [this] { return worker_.next_midnight(call_.checked_at); }, claims.quotas);
    }
    next();
  }

  // Issuing.

  void issue() {
    call_.verdict = &issuing_.issuer(call_).verdict();
    call_.checked_at = worker_.clock();
    call_.exchange->compute([this] { call_.refusal = issuing_.serve(call_); },
                            [this] { next_unless_refused(); });
  }

  void check_login() {
    if (!issuing_.needs_login()) {
      return next();
    }
    issuing_.check_login(worker_, call_, [this](Check refusal) {
      // What was issued before the wait is dated too early, and may have been revoked.
      refusal ? refuse_with(std::move(*refusal)) : restart();
    });
  }

  // Replays and limits.

  void settle() {
    const Claims& claims = call_.verdict->claims;
    if (claims.empty()) {
      return next_unless_refused();
    }
    if (const auto settlement = worker_.ledger->settle(claims, call_.checked_at, *this)) {
      on_settled(*settlement);
    }
  }

  void on_settled(const store::Settlement& settlement) override {
    if (call_.refusal) {
      return send_refusal();
    }
    call_.refusal = refusal_for(settlement, call_.verdict->claims);
    if (settlement.result == store::Settlement::Result::other_content && was_verified() &&
        std::ranges::any_of(call_.verdict->claims.claims, &Claim::only_as_issued)) {
      verifier_.claims().keep_for_refusal();
      call_.checked_at = worker_.clock();
      return settle();
    }
    if (call_.refusal && call_.refusal->status == 429) {
      call_.retry_at = settlement.resets;
    }
    next_unless_refused();
  }

  // Answering.

  void forward() { forwarder_.forward(call_, verifier_.inspection(), reply_headers_); }
  void approve() { ForwardAuth::approve(call_, reply_headers_); }

  void send_issued() {
    call_.outcome = issuing_.validating() ? "validated" : "issued";
    add_json_headers(reply_headers_);
    add_cors_headers(call_, call_.verdict->caller, true, reply_headers_);
    call_.exchange->respond({200, reply_headers_, issuing_.issuer(call_).answer()});
  }

  bool drops_request_header(std::string_view name) const override {
    return forwarder_.drops_request_header(name);
  }
  bool drops_reply_header(std::string_view name) const override {
    return repeats_cors_header(name, reply_headers_);
  }
  bool allows_body_part(std::string_view part) override {
    return forwarder_.allows_body_part(part);
  }

  void on_reply(http::Exchange& /*exchange*/, const http::Reply& reply) override {
    if (Check refusal = send_signed_reply(call_, verifier_.inspection(), reply, reply_headers_)) {
      refuse_with(std::move(*refusal));
    }
  }

  void on_failure(http::Exchange& exchange, http::Failure failure, const Message& detail) override {
    if (call_.exchange == nullptr) {
      begin(exchange);
    }
    if (failure == http::Failure::overloaded) {
      call_.retry_at = worker_.clock();
    }
    refuse_with(refusal_for(failure, detail));
  }

  void refuse_with(LocalizedRefusal refusal) {
    call_.refusal = std::move(refusal);
    send_refusal();
  }

  void send_refusal() {
    call_.exchange->set_authenticated(false);
    const std::string_view body =
        refusal_writer_.write(call_, issuing_.validating() ? R"({"isValid":false})" : "null",
                              worker_.clock, reply_headers_);
    if (listener_ == Listener::forward_auth) {
      return ForwardAuth::deny(call_, reply_headers_, body);
    }
    add_cors_headers(call_, nullptr, true, reply_headers_);
    call_.exchange->respond({call_.refusal->status, reply_headers_, body});
  }

  // Streams, and the end.

  void on_event_stream() override {
    stream_ = std::make_unique<OpenStream>(worker_.streams, *call_.exchange,
                                           Permit(*call_.verdict, *call_.request));
  }

  /// A tunnel may last for days, which is no latency, and too long to keep a directory alive.
  void on_tunnel() override {
    report(worker_, call_, {.status = 101}, false, is_authenticated());
    on_event_stream();
    call_.tunnel = &stream_->permit;
    call_.verdict = nullptr;
    call_.snapshot.reset();
  }

  void on_done(http::Exchange& exchange, const http::Outcome& outcome) override {
    // First, since what follows may throw.
    if (!priority_upload_.empty()) {
      worker_.priority_uploads.erase(std::exchange(priority_upload_, {}));
    }
    const std::unique_ptr<OpenStream> stream = std::move(stream_);
    if (call_.tunnel != nullptr) {
      call_.snapshot = worker_.snapshot.get();
    }
    if (outcome.status == 0) {
      // It broke off while its refusal waited for the body or the ledger.
      call_.refusal.reset();
    }
    if (call_.exchange != nullptr) {
      report(worker_, call_, outcome, true, is_authenticated());
    }
    // Buffers are kept for the next request, but not at a size that any client can choose.
    const Request& sent = call_.request != nullptr ? *call_.request : exchange.request();
    const bool release = sent.body.size() + sent.target.size() > kReusedRequestBytes ||
                         verifier_.inspection().parameters.all().size() > kReusedParameters;
    if (release) {
      verifier_ = Verifier();
    }
    issuing_.reset(release);
    forwarder_.reset();
    call_ = {};
  }

  std::size_t held_bytes() const override { return verifier_.held_bytes(); }
  [[nodiscard]] std::size_t body_limit() const { return call_.directory().policy().max_body_bytes; }
  [[nodiscard]] bool was_verified() const { return call_.verdict == &verifier_.verdict(); }
  /// The issuer's verdict has a secret too, but one that it signs with for anyone who asks.
  [[nodiscard]] bool is_authenticated() const {
    return was_verified() && call_.verdict->secret != nullptr;
  }

  Worker& worker_;
  Listener listener_;
  const Phase* phases_ = nullptr;
  const Phase* next_phase_ = nullptr;
  Context call_;
  Verifier verifier_;
  Issuing issuing_;
  ForwardAuth forward_auth_;
  Forwarder forwarder_;
  RefusalWriter refusal_writer_;
  std::vector<Header> reply_headers_;
  /// Its entry in the worker's `priority_uploads`, if it has one.
  std::string priority_upload_;
  /// Set for a WebSocket or an event stream.
  std::unique_ptr<OpenStream> stream_;
};

}  // namespace

std::unique_ptr<http::Handler> make_call(Worker& worker, Listener listener) {
  return std::make_unique<Call>(worker, listener);
}

}  // namespace saltgate::gateway
