#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/issue/issuer.hpp"
#include "core/request/method_override.hpp"
#include "gateway/call.hpp"

namespace saltgate::gateway {

/// A call on the main listener: what passes goes to the upstream, but for preflights and the
/// issuing endpoints, which are answered here.
class ProxyCall final : public Call {
 public:
  using Call::Call;

  void on_request(http::Exchange& exchange) override;
  void on_body(http::Exchange& exchange) override;
  void on_reply(http::Exchange& exchange, const http::Reply& reply) override;
  [[nodiscard]] bool drops_request_header(std::string_view name) const override;
  [[nodiscard]] bool drops_reply_header(std::string_view name) const override;
  bool allows_body_part(std::string_view part) override;

 private:
  [[nodiscard]] Check find_obstacle() const override;
  void pass() override;
  void send_refusal(int status, std::string_view body) override;
  void reset(bool release) override;

  void answer_preflight();
  void forward();
  void answer_json(int status, std::string_view body, const Caller* accepted_app);
  void add_cors(const Caller* accepted_app, bool with_cookies);

  // In proxy_call_issuing.cpp.
  void start_issuing();
  void issue();
  void on_served();
  void check_login(const std::string& url);
  void answer_issued();

  std::optional<Endpoint> endpoint_;
  std::unique_ptr<Issuer> issuer_;
  std::unique_ptr<outbound::Client::Ticket> login_check_;
  /// The login check that has said yes to this request, if one has.
  std::string approved_by_;
  bool signs_reply_ = false;
  std::optional<MethodOverrideSearch> body_search_;
  std::vector<Header> request_headers_;
  std::string target_;
};

}  // namespace saltgate::gateway
