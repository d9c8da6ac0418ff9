#pragma once

#include <unistd.h>

#include <atomic>
#include <cstdint>
#include <list>
#include <memory>
#include <mutex>
#include <span>
#include <stop_token>
#include <vector>

#include "base/address_limiter.hpp"
#include "config/settings.hpp"
#include "core/routing/directory.hpp"
#include "core/verify/claims.hpp"
#include "gateway/access_log.hpp"
#include "gateway/reload.hpp"
#include "gateway/stores.hpp"
#include "http/server/server.hpp"
#include "monitor/health.hpp"
#include "monitor/monitor.hpp"
#include "outbound/client.hpp"
#include "saltgate/time.hpp"

namespace saltgate::gateway {

enum class Listener;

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

  [[nodiscard]] std::uint16_t port() const { return servers_.front().port(); }
  /// 0 without forward auth.
  [[nodiscard]] std::uint16_t forward_auth_port() const;

  // Any thread may call these.
  [[nodiscard]] Millis now() const { return clock_(); }
  [[nodiscard]] std::shared_ptr<const config::Settings> settings() const;
  [[nodiscard]] std::shared_ptr<const Directory> directory() const;
  [[nodiscard]] const monitor::Monitor& monitor() const { return monitor_; }
  /// It never blocks.
  [[nodiscard]] monitor::Health health() const;
  [[nodiscard]] bool draining() const { return draining_; }
  /// How much of each quota has been used. It may block, and throws if the ledger is out of reach.
  [[nodiscard]] std::vector<std::int64_t> usage(std::span<const Quota> quotas) const;

  /// Puts new settings in force, or throws std::runtime_error and changes nothing. Returns the
  /// admin listener's TLS, which was loaded and checked with the rest.
  http::ServerTls reload(config::Settings settings);
  /// Stops accepting connections, and waits for the requests in flight. Returns false if some are
  /// left when the drain timeout ends or `stop` is requested. Call it once.
  bool drain(const std::stop_token& stop = {});

 private:
  void listen(const config::ListenAddress& address, Listener listener, const http::ServerTls& tls);
  void adopt(const Certificates& loaded);

  /// Those in force are the snapshot's.
  config::Settings first_settings_;
  Clock clock_;
  AddressLimiter issuing_limiter_{first_settings_.issuing_rate_limit};
  AccessLog log_;
  monitor::Monitor monitor_{clock_};
  SnapshotPublisher snapshots_{first_settings_};
  std::unique_ptr<store::Ledger> ledger_ = open_ledger(first_settings_, clock_);
  std::atomic<bool> draining_ = false;
  mutable std::mutex certificates_mutex_;
  Certificates certificates_;
  outbound::Client outbound_;
  std::shared_ptr<http::Budget> budget_ =
      std::make_shared<http::Budget>(first_settings_.limits, http::kProxyDescriptorShare);
  /// The proxy's, then any for forward auth. Last, so that they stop before what they use goes.
  std::list<http::Server> servers_;
};

}  // namespace saltgate::gateway
