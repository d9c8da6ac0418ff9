#include "admin/server.hpp"

#include <chrono>
#include <stdexcept>

#include "admin/handler.hpp"
#include "http/net/tls_context.hpp"

namespace saltgate::admin {
namespace {

/// It has a budget of its own, so that no load on the other listeners can keep probes out.
http::Limits limits_of(const config::Settings& settings) {
  http::Limits limits = settings.limits;
  limits.buffered_bytes = std::size_t{32} * 1024 * 1024;
  limits.connections = 256;
  return limits;
}

http::ServerOptions options_of(const gateway::Gateway& gateway) {
  const auto settings = gateway.settings();
  const std::optional<config::Admin>& admin = settings->admin;
  if (!admin || admin->token.empty()) {
    throw std::runtime_error("the admin listener needs a token; set `admin.token`");
  }
  return {
      .host = admin->listen.host,
      .port = admin->listen.port,
      .limits = limits_of(*settings),
      .tls = {http::load_listener_tls(admin->tls, "admin.tls", gateway.now())},
      .budget = std::make_shared<http::Budget>(limits_of(*settings), http::kAdminDescriptorShare)};
}

}  // namespace

Server::Server(const gateway::Gateway& gateway)
    : gateway_(gateway), server_(options_of(gateway), [&gateway](EventLoop& loop) {
        return make_service(gateway, loop);
      }) {}

void Server::follow_reload(const http::ServerTls& tls) {
  server_.set_tls(tls);
  server_.set_limits(limits_of(*gateway_.settings()));
}

void Server::drain(const std::stop_token& stop) {
  constexpr std::chrono::seconds kPatience{5};
  server_.begin_drain();
  server_.await_drained(std::chrono::steady_clock::now() + kPatience, stop);
}

}  // namespace saltgate::admin
