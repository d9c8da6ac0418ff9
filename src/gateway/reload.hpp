#pragma once

#include <string>
#include <vector>

#include "config/settings.hpp"
#include "http/net/tls_context.hpp"

// What is checked before new settings come into force.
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
Certificates load_certificates(const config::Settings& settings, Millis now,
                               const Certificates& in_force = {});

/// Throws std::runtime_error, naming each key, if `next` changes what only a restart can.
void require_same_fixed_settings(const config::Settings& running, const config::Settings& next);

}  // namespace saltgate::gateway
