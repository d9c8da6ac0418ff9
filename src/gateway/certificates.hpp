#pragma once

#include <string>
#include <vector>

#include "config/settings.hpp"
#include "http/tls_context.hpp"

namespace saltgate::gateway {

/// The TLS of each listener.
struct Certificates {
  http::ServerTls main;
  http::ServerTls forward_auth;
  http::ServerTls admin;
  /// One for each that has expired. That must not keep a revocation from coming into force.
  std::vector<std::string> warnings;
};

/// Reads and checks every file that the settings name. Throws std::runtime_error for a bad one.
inline Certificates load_certificates(const config::Settings& settings, Millis now) {
  Certificates loaded;
  loaded.main = {http::load_listener_tls(settings.tls, "server.tls", now),
                 http::load_upstream_tls(settings.upstream_tls)};
  if (const auto& proxy = settings.forward_auth) {
    loaded.forward_auth.listener = http::load_listener_tls(proxy->tls, "forward-auth.tls", now);
  }
  if (const auto& admin = settings.admin) {
    loaded.admin.listener = http::load_listener_tls(admin->tls, "admin.tls", now);
  }
  for (const http::ServerTls* tls : {&loaded.main, &loaded.forward_auth, &loaded.admin}) {
    if (tls->listener && !tls->listener->warning().empty()) {
      loaded.warnings.push_back(tls->listener->warning());
    }
  }
  return loaded;
}

}  // namespace saltgate::gateway
