#include "gateway/gateway.hpp"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <list>
#include <mutex>
#include <utility>

#include "base/log.hpp"
#include "gateway/call/call.hpp"
#include "gateway/call/issuing.hpp"
#include "gateway/reload.hpp"
#include "gateway/stores.hpp"
#include "http/server/server.hpp"

namespace saltgate::gateway {
namespace {

class WorkerService final : public http::Service {
 public:
  WorkerService(Worker worker, Listener listener)
      : worker_(std::move(worker)), listener_(listener) {}

  std::unique_ptr<http::Handler> make_handler() override { return make_call(worker_, listener_); }

 private:
  Worker worker_;
  Listener listener_;
};

unsigned available_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? static_cast<unsigned>(CPU_COUNT(&cores))
                                                         : 1;
}

}  // namespace

struct Gateway::Parts {
  Parts(config::Settings first, Surroundings surroundings)
      : settings(std::move(first)),
        clock(std::move(surroundings.clock)),
        log(surroundings.log_descriptor) {}

  void listen(const config::ListenAddress& address, Listener listener, const http::ServerTls& tls) {
    const unsigned threads = settings.threads != 0 ? settings.threads : available_cores();
    servers.emplace_back(
        http::ServerOptions{address.host, address.port, threads, settings.limits, tls, budget},
        [this, listener](EventLoop& loop) {
          return std::make_unique<WorkerService>(
              Worker{settings.time_zone, clock, issuing_limiter, log.open_buffer(),
                     monitor.add_recorder(), CurrentSnapshot::Reader(snapshots.current()),
                     ledger->open_session(loop), loop, outbound,
                     OpenStreams(loop, snapshots.current(), clock)},
              listener);
        });
  }

  void adopt(const Certificates& loaded) {
    std::ranges::for_each(loaded.warnings, log::error);
    const std::lock_guard lock(certificates_mutex);
    certificates = loaded;
  }

  /// As at the start; those in force are the snapshot's.
  config::Settings settings;
  Clock clock;
  AddressLimiter issuing_limiter{settings.issuing_rate_limit};
  AccessLog log;
  monitor::Monitor monitor{clock};
  SnapshotPublisher snapshots{settings};
  std::unique_ptr<store::Ledger> ledger = open_ledger(settings, clock);
  std::atomic<bool> draining = false;
  std::mutex certificates_mutex;
  Certificates certificates;
  outbound::Client outbound{kMostLoginRequests};
  std::shared_ptr<http::Budget> budget =
      std::make_shared<http::Budget>(settings.limits, http::kProxyDescriptorShare);
  /// The proxy's, then any for forward auth. Last, so that they stop before what they use goes.
  std::list<http::Server> servers;
};

Gateway::Gateway(config::Settings settings, Surroundings surroundings)
    : parts_(std::make_unique<Parts>(std::move(settings), std::move(surroundings))) {
  const Certificates certificates = load_certificates(parts_->settings, now());
  parts_->adopt(certificates);
  parts_->listen(parts_->settings.listen, Listener::proxy, certificates.main);
  if (const auto& proxy = parts_->settings.forward_auth) {
    parts_->listen(proxy->listen, Listener::forward_auth, certificates.forward_auth);
  }
}

Gateway::~Gateway() = default;

std::uint16_t Gateway::port() const {
  return parts_->servers.front().port();
}

std::uint16_t Gateway::forward_auth_port() const {
  return parts_->settings.forward_auth ? parts_->servers.back().port() : 0;
}

Millis Gateway::now() const {
  return parts_->clock();
}

std::shared_ptr<const config::Settings> Gateway::settings() const {
  return parts_->snapshots.current().get()->settings;
}

std::shared_ptr<const Directory> Gateway::directory() const {
  const CurrentSnapshot::Pointer snapshot = parts_->snapshots.current().get();
  return {snapshot, snapshot->directory.get()};
}

const monitor::Monitor& Gateway::monitor() const {
  return parts_->monitor;
}

bool Gateway::draining() const {
  return parts_->draining;
}

std::vector<std::int64_t> Gateway::usage(std::span<const Quota> quotas) const {
  return parts_->ledger->usage(quotas);
}

monitor::Health Gateway::health() const {
  monitor::Health health = health_of(parts_->settings, parts_->snapshots, *parts_->ledger);
  health.dropped_log_lines = parts_->log.lines_lost();
  const auto share = [this](http::Budget::Resource resource) {
    const http::Budget::Usage usage = parts_->budget->usage(resource);
    return monitor::Health::Share{usage.used, usage.limit, usage.evicted};
  };
  health.buffered_bytes = share(http::Budget::Resource::bytes);
  health.connections = share(http::Budget::Resource::connections);
  const std::lock_guard lock(parts_->certificates_mutex);
  const Certificates& all = parts_->certificates;
  for (const auto& [name, tls] : {std::pair{"server", all.main}, std::pair{"admin", all.admin},
                                  std::pair{"forward-auth", all.forward_auth}}) {
    if (tls.listener) {
      health.certificates.push_back({name, tls.listener->expires()});
    }
  }
  return health;
}

http::ServerTls Gateway::reload(config::Settings settings) {
  require_same_fixed_settings(parts_->settings, settings);
  const Certificates certificates = load_certificates(settings, now(), parts_->certificates);
  const http::Limits limits = settings.limits;
  const std::int64_t issuing_limit = settings.issuing_rate_limit;
  parts_->snapshots.reload(std::move(settings));
  // Nothing below can fail.
  parts_->adopt(certificates);
  parts_->issuing_limiter.set_limit(issuing_limit);
  for (http::Server& server : parts_->servers) {
    server.set_limits(limits);
    server.set_tls(&server == &parts_->servers.front() ? certificates.main
                                                       : certificates.forward_auth);
  }
  return certificates.admin;
}

bool Gateway::drain(const std::stop_token& stop) {
  parts_->draining = true;
  const auto deadline =
      std::chrono::steady_clock::now() + std::chrono::milliseconds(settings()->drain_timeout);
  std::ranges::for_each(parts_->servers, &http::Server::begin_drain);
  return std::ranges::all_of(
      parts_->servers, [&](http::Server& server) { return server.await_drained(deadline, stop); });
}

}  // namespace saltgate::gateway
