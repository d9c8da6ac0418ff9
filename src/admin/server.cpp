#include "admin/server.hpp"

#include <chrono>
#include <stdexcept>

#include "admin/visit.hpp"
#include "http/tls_context.hpp"

namespace saltgate::admin {
namespace {

http::ServerOptions options_of(const gateway::Gateway& gateway) {
  const auto settings = gateway.settings();
  const std::optional<config::Admin>& admin = settings->admin;
  if (!admin || admin->token.empty()) {
    throw std::runtime_error("the admin listener needs a token; set `admin.token`");
  }
  return {.host = admin->listen.host,
          .port = admin->listen.port,
          .limits = settings->limits,
          .tls = {http::load_listener_tls(admin->tls, "admin.tls", gateway.now())}};
}

}  // namespace

Server::Server(const gateway::Gateway& gateway)
    : gateway_(gateway), server_(options_of(gateway), [&gateway](EventLoop& loop) {
        return make_service(gateway, loop);
      }) {}

void Server::follow_reload(const http::ServerTls& tls) {
  server_.set_tls(tls);
  server_.set_limits(gateway_.settings()->limits);
}

void Server::drain(const std::stop_token& stop) {
  constexpr std::chrono::seconds kPatience{5};
  server_.begin_drain();
  server_.await_drained(std::chrono::steady_clock::now() + kPatience, stop);
}

}  // namespace saltgate::admin
