#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "http/settings/tls.hpp"
#include "saltgate/time.hpp"

struct ssl_ctx_st;

namespace saltgate::http {

/// Certificates and protocol choices, shared by connections on any thread.
class TlsContext {
 public:
  enum class Side { server, client, client_of_system_authorities };

  explicit TlsContext(Side side, Millis expires = 0, std::string warning = {});
  TlsContext(const TlsContext&) = delete;
  TlsContext& operator=(const TlsContext&) = delete;
  ~TlsContext();

  [[nodiscard]] ssl_ctx_st* native() const;
  /// When a listener's chain of certificates stops being valid.
  [[nodiscard]] Millis expires() const { return expires_; }
  /// Says so if it had expired when it was loaded.
  [[nodiscard]] const std::string& warning() const { return warning_; }

 private:
  ssl_ctx_st* native_;
  Side side_;
  Millis expires_;
  std::string warning_;
  mutable std::once_flag authorities_read_;
};

/// What loading throws for a certificate whose time has not come.
struct NotYetValid : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// These read the files, and throw std::runtime_error, worded for the operator, if one is unusable.

/// Null without `files`. `name` is the block that errors speak of, such as "server.tls".
std::shared_ptr<const TlsContext> load_listener_tls(const std::optional<TlsFiles>& files,
                                                    std::string_view name, Millis now);
std::shared_ptr<const TlsContext> load_upstream_tls(const UpstreamTrust& trust);

}  // namespace saltgate::http
