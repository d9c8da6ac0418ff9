#pragma once

#include "gateway/call.hpp"
#include "gateway/original_request.hpp"

namespace saltgate::gateway {

/// A call on the forward-auth listener: another proxy asks whether a request may pass.
class ForwardAuthCall final : public Call {
 public:
  using Call::Call;

  void on_request(http::Exchange& exchange) override;
  void on_body(http::Exchange& exchange) override;
  /// Never called, since nothing is forwarded.
  void on_reply(http::Exchange& exchange, const http::Reply& reply) override;

 private:
  [[nodiscard]] Check find_obstacle() const override;
  void pass() override;
  void send_refusal(int status, std::string_view body) override;
  [[nodiscard]] const config::ForwardAuth& proxy() const { return *settings().forward_auth; }

  OriginalRequest original_;
};

}  // namespace saltgate::gateway
