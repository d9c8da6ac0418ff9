#pragma once

#include <string>
#include <vector>

#include "config/settings.hpp"
#include "http/net/tls_context.hpp"
#include "text/strings.hpp"

namespace saltgate::gateway {

/// The TLS of each listener.
struct Certificates {
  http::ServerTls main;
  http::ServerTls forward_auth;
  http::ServerTls admin;
  /// One for each that is out of its dates. That must not keep a revocation from coming into force.
  std::vector<std::string> warnings;
};

/// Reads and checks every file that the settings name. Throws std::runtime_error for a bad one. At
/// a reload, the one `in_force` stands in for a certificate that is not yet valid.
inline Certificates load_certificates(const config::Settings& settings, Millis now,
                                      const Certificates& in_force = {}) {
  Certificates loaded;
  const auto load = [&](http::ServerTls Certificates::* member,
                        const std::optional<http::TlsFiles>& files, std::string_view name) {
    auto& listener = (loaded.*member).listener;
    try {
      listener = http::load_listener_tls(files, name, now);
    } catch (const http::NotYetValid& early) {
      listener = (in_force.*member).listener;
      if (!listener) {
        throw;
      }
      loaded.warnings.push_back(concat(early.what(), ". The last certificate stays in use."));
      return;
    }
    if (listener && !listener->warning().empty()) {
      loaded.warnings.push_back(listener->warning());
    }
  };
  load(&Certificates::main, settings.tls, "server.tls");
  loaded.main.upstreams = http::load_upstream_tls(settings.upstream_tls);
  if (const auto& proxy = settings.forward_auth) {
    load(&Certificates::forward_auth, proxy->tls, "forward-auth.tls");
  }
  if (const auto& admin = settings.admin) {
    load(&Certificates::admin, admin->tls, "admin.tls");
  }
  return loaded;
}

}  // namespace saltgate::gateway
