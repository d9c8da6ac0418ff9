#pragma once

#include <unistd.h>

#include <cstdint>
#include <memory>
#include <span>
#include <stop_token>
#include <vector>

#include "config/settings.hpp"
#include "core/routing/directory.hpp"
#include "core/verify/claims.hpp"
#include "monitor/health.hpp"
#include "monitor/monitor.hpp"
#include "saltgate/time.hpp"

namespace saltgate::gateway {

/// What a gateway takes from its surroundings.
struct Surroundings {
  Clock clock = system_time;
  /// Where the access log goes.
  int log_descriptor = STDOUT_FILENO;
};

/// A running gateway: it serves from construction to destruction, on threads of its own.
class Gateway {
 public:
  /// Throws std::runtime_error, with cause and cure, if it cannot start.
  explicit Gateway(config::Settings settings, Surroundings surroundings = {});
  ~Gateway();

  [[nodiscard]] std::uint16_t port() const;
  /// 0 without forward auth.
  [[nodiscard]] std::uint16_t forward_auth_port() const;

  // Any thread may call these.
  [[nodiscard]] Millis now() const;
  [[nodiscard]] std::shared_ptr<const config::Settings> settings() const;
  [[nodiscard]] std::shared_ptr<const Directory> directory() const;
  [[nodiscard]] const monitor::Monitor& monitor() const;
  [[nodiscard]] monitor::Health health() const;
  [[nodiscard]] bool draining() const;
  /// How much of each quota has been used. It may block, and throws if the ledger is out of reach.
  [[nodiscard]] std::vector<std::int64_t> usage(std::span<const Quota> quotas) const;

  /// Puts new settings in force, or throws std::runtime_error and changes nothing. Returns the
  /// admin listener's TLS, which was loaded and checked with the rest.
  http::ServerTls reload(config::Settings settings);
  /// Stops accepting connections, and waits for the requests in flight. Returns false if some are
  /// left when the drain timeout ends or `stop` is requested. Call it once.
  bool drain(const std::stop_token& stop = {});

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace saltgate::gateway
