#pragma once

#include <chrono>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/verify/verifier.hpp"
#include "gateway/worker.hpp"
#include "http/exchange.hpp"

namespace saltgate::gateway {

inline constexpr Header kJsonType = {"Content-Type", "application/json; charset=utf-8"};

/// Takes one request at a time through the phases that every listener has: route, read the body if
/// it is signed, verify, settle the claims, pass or refuse, and log.
class Call : public http::Handler, private store::LedgerSession::Waiter {
 public:
  explicit Call(Worker& worker) : worker_(worker) {}

  void on_body(http::Exchange& exchange) override;
  void on_failure(http::Exchange& exchange, http::Failure failure, const Message& detail) override;
  void on_tunnel() override;
  void on_event_stream() override;
  void on_done(http::Exchange& exchange, const http::Outcome& outcome) override;
  [[nodiscard]] std::size_t held_bytes() const override;

 protected:
  /// What must start afresh with each request.
  struct State {
    http::Exchange* exchange = nullptr;
    /// The request that is judged.
    const Request* request = nullptr;
    CurrentSnapshot::Pointer snapshot;
    /// The snapshot's.
    const Directory* directory = nullptr;
    std::chrono::steady_clock::time_point started;
    /// Null until the verifier or the issuer has seen this request.
    const Verdict* verdict = nullptr;
    std::string_view outcome = "ok";
    Check refusal;
    /// The JSON for a refusal's `data`.
    std::string_view refusal_data = "null";
    /// The JSON that the next refusal carries under `serve --dev`.
    std::string diagnosis;
    /// What the check found, until it is answered.
    Check pending_refusal;
    Millis checked_at = 0;
    /// Its entry in the worker's `vouching`, if it has one.
    std::string vouching;
    /// Set for a WebSocket or an event stream.
    std::unique_ptr<Permit> permit;
    std::optional<OpenStreams::Handle> stream;
    /// While it is set, there is no verdict and no snapshot.
    bool tunnel = false;
  };

  /// Why this listener cannot serve the request, as far as the verdict goes. Asked once it has a
  /// route, and again once it is verified, before any claim is settled.
  [[nodiscard]] virtual Check find_obstacle() const = 0;
  /// The request has passed every check, and its claims are settled.
  virtual void pass() = 0;
  /// Sends a refusal, whose headers are in `reply_headers_`.
  virtual void send_refusal(int status, std::string_view body) = 0;
  /// Readies a subclass for the next request. With `release`, it frees its buffers too.
  virtual void reset(bool /*release*/) {}

  void begin(http::Exchange& exchange);
  /// Moves to the snapshot in force. What points into the last one is then void.
  void take_snapshot();
  void route();
  void settle(Millis now);
  void refuse(LocalizedRefusal refusal, std::optional<Millis> retry_at = std::nullopt);
  /// Adds what every JSON answer of our own has.
  void add_json_headers();
  [[nodiscard]] const Request& request() const { return *state_.request; }
  /// Valid from `begin` on.
  [[nodiscard]] const config::Settings& settings() const { return *state_.snapshot->settings; }

  Worker& worker_;
  State state_;
  Verifier verifier_;
  std::vector<Header> reply_headers_;

 private:
  void fetch_body();
  void verify();
  void on_verified();
  /// Spends a signature that held, so that no changed copy of the request can pass, and refuses.
  void spend_and_refuse(LocalizedRefusal refusal, Millis now);
  void watch_stream();
  void refuse_explained(LocalizedRefusal refusal, Millis now);
  void add_quotas(Millis now);
  void on_settled(const store::Settlement& settlement) override;
  /// Counts the call, once, and logs it if it has `ended`.
  void report(const http::Outcome& outcome, bool ended) const;
  void observe(const AccessRecord& record) const;

  std::string refusal_body_;
};

}  // namespace saltgate::gateway
