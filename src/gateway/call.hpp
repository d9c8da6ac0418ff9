#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/issuer.hpp"
#include "core/method_override.hpp"
#include "core/verifier.hpp"
#include "gateway/worker.hpp"
#include "http/exchange.hpp"

namespace saltgate::gateway {

/// Takes one request at a time through the phases: route, read the body if it is signed, verify or
/// issue, settle the claims, forward or answer, and log.
class Call final : public http::Handler, private store::LedgerSession::Waiter {
 public:
  explicit Call(Worker& worker) : worker_(worker) {}

  void on_request(http::Exchange& exchange) override;
  void on_body(http::Exchange& exchange) override;
  void on_reply(http::Exchange& exchange, const http::Reply& reply) override;
  void on_failure(http::Exchange& exchange, http::Failure failure,
                  std::string_view detail) override;
  void on_done(http::Exchange& exchange, const http::Outcome& outcome) override;
  [[nodiscard]] bool drops_request_header(std::string_view name) const override;
  [[nodiscard]] bool drops_reply_header(std::string_view name) const override;
  bool allows_body_part(std::string_view part) override;

 private:
  /// What must start afresh with each request.
  struct State {
    http::Exchange* exchange = nullptr;
    store::CurrentDirectory::Snapshot directory;
    std::chrono::steady_clock::time_point started;
    std::optional<Endpoint> endpoint;
    /// Null until the verifier or the issuer has seen this request.
    const Verdict* verdict = nullptr;
    std::string_view outcome = "ok";
    Check refusal;
    bool signs_reply = false;
  };

  void begin(http::Exchange& exchange);
  void answer_preflight();
  void start_issuing();
  void issue();
  void route();
  void verify();
  void add_quotas(Millis now);
  void settle(Millis now);
  void on_settled(const store::Settlement& settlement) override;
  void forward();

  void refuse(Refusal refusal, std::optional<Millis> retry_at = std::nullopt);
  void answer_json(int status, std::string_view body, const Caller* accepted_app);
  void add_cors(const Caller* accepted_app, bool with_cookies);
  [[nodiscard]] const Request& request() const { return state_.exchange->request(); }

  Worker& worker_;
  State state_;
  Verifier verifier_;
  std::unique_ptr<Issuer> issuer_;
  std::optional<MethodOverrideSearch> body_search_;
  std::vector<Header> request_headers_;
  std::vector<Header> reply_headers_;
  std::string target_;
  std::string refusal_body_;
};

}  // namespace saltgate::gateway
