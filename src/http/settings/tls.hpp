#pragma once

#include <filesystem>
#include <memory>

namespace saltgate::http {

/// What a listener shows of itself, as PEM files.
struct TlsFiles {
  /// The certificate, then its intermediates.
  std::filesystem::path cert;
  std::filesystem::path key;

  bool operator==(const TlsFiles&) const = default;
};

/// What makes an https upstream believed.
struct UpstreamTrust {
  /// The only authorities to trust, as PEM; empty for those of the system.
  std::filesystem::path ca;
  bool verify = true;

  bool operator==(const UpstreamTrust&) const = default;
};

class TlsContext;

/// A server's TLS, loaded and checked by the functions of tls_context.hpp.
struct ServerTls {
  /// Null for plain HTTP.
  std::shared_ptr<const TlsContext> listener;
  /// Null for a server that forwards to no https upstream.
  std::shared_ptr<const TlsContext> upstreams;
};

}  // namespace saltgate::http
