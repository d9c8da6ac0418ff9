#pragma once

#include <cstdint>
#include <stop_token>

#include "gateway/gateway.hpp"
#include "http/server/server.hpp"

namespace saltgate::admin {

/// The admin listener: the API, the console, metrics and probes. It serves from construction to
/// destruction, and the gateway must outlive it.
class Server {
 public:
  /// Throws std::runtime_error if it cannot start.
  explicit Server(const gateway::Gateway& gateway);

  [[nodiscard]] std::uint16_t port() const { return server_.port(); }

  /// Call it after a reload, with what that returned.
  void follow_reload(const http::ServerTls& tls);
  /// Stops accepting, and waits for the calls in flight: one may hold a secret's only copy.
  void drain(const std::stop_token& stop);

 private:
  const gateway::Gateway& gateway_;
  http::Server server_;
};

}  // namespace saltgate::admin
