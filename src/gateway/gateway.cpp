#include "gateway/gateway.hpp"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <mutex>
#include <optional>
#include <utility>

#include "base/log.hpp"
#include "gateway/certificates.hpp"
#include "gateway/fixed_settings.hpp"
#include "gateway/forward_auth_call.hpp"
#include "gateway/login_check.hpp"
#include "gateway/proxy_call.hpp"
#include "gateway/stores.hpp"
#include "http/server/server.hpp"

namespace saltgate::gateway {
namespace {

enum class Role { proxy, forward_auth };

class WorkerService final : public http::Service {
 public:
  WorkerService(Worker worker, Role role) : worker_(std::move(worker)), role_(role) {}

  std::unique_ptr<http::Handler> make_handler() override {
    if (role_ == Role::forward_auth) {
      return std::make_unique<ForwardAuthCall>(worker_);
    }
    return std::make_unique<ProxyCall>(worker_);
  }

 private:
  Worker worker_;
  Role role_;
};

unsigned available_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? static_cast<unsigned>(CPU_COUNT(&cores))
                                                         : 1;
}

}  // namespace

class Gateway::Impl {
 public:
  Impl(config::Settings settings, Surroundings surroundings)
      : settings_(std::move(settings)),
        clock_(std::move(surroundings.clock)),
        issuing_limiter_(settings_.issuing_rate_limit),
        log_(surroundings.log_descriptor),
        directory_(settings_),
        ledger_(open_ledger(settings_, clock_)) {
    const Certificates certificates = load_certificates(settings_, clock_());
    note_expiries(certificates);
    listen(server_, settings_.listen, Role::proxy, certificates.main);
    if (const auto& proxy = settings_.forward_auth) {
      listen(forward_auth_server_, proxy->listen, Role::forward_auth, certificates.forward_auth);
    }
  }

  [[nodiscard]] std::uint16_t port() const { return server_->port(); }
  [[nodiscard]] std::uint16_t forward_auth_port() const {
    return forward_auth_server_ ? forward_auth_server_->port() : 0;
  }
  [[nodiscard]] Millis now() const { return clock_(); }
  [[nodiscard]] CurrentSnapshot::Pointer snapshot() const { return directory_.current().get(); }
  [[nodiscard]] bool draining() const { return draining_; }
  [[nodiscard]] const monitor::Monitor& monitor() const { return monitor_; }
  [[nodiscard]] monitor::Health health() const {
    monitor::Health health = health_of(settings_, directory_, *ledger_);
    health.dropped_log_lines = log_.lines_lost();
    const auto share = [this](http::Budget::Resource resource) {
      const http::Budget::Usage usage = budget_->usage(resource);
      return monitor::Health::Share{usage.used, usage.limit, usage.evicted};
    };
    health.buffered_bytes = share(http::Budget::Resource::bytes);
    health.connections = share(http::Budget::Resource::connections);
    const std::lock_guard lock(expiries_mutex_);
    health.certificates = expiries_;
    return health;
  }
  [[nodiscard]] store::Ledger& ledger() const { return *ledger_; }

  http::ServerTls reload(config::Settings next) {
    require_same_fixed_settings(settings_, next);
    const Certificates certificates = load_certificates(next, clock_(), certificates_);
    const http::Limits limits = next.limits;
    const std::int64_t issuing_rate_limit = next.issuing_rate_limit;
    directory_.reload(std::move(next));
    // Nothing below can fail.
    note_expiries(certificates);
    issuing_limiter_.set_limit(issuing_rate_limit);
    for (http::Server* server : servers()) {
      server->set_limits(limits);
      server->set_tls(server == &*server_ ? certificates.main : certificates.forward_auth);
    }
    return certificates.admin;
  }

  bool drain(const std::stop_token& stop) {
    draining_ = true;
    const auto deadline = std::chrono::steady_clock::now() +
                          std::chrono::milliseconds(snapshot()->settings->drain_timeout);
    std::ranges::for_each(servers(), &http::Server::begin_drain);
    return std::ranges::all_of(
        servers(), [&](http::Server* server) { return server->await_drained(deadline, stop); });
  }

 private:
  void note_expiries(const Certificates& certificates) {
    std::ranges::for_each(certificates.warnings, log::error);
    certificates_ = certificates;
    const std::lock_guard lock(expiries_mutex_);
    expiries_.clear();
    for (const auto& [listener, tls] :
         {std::pair{"server", certificates.main.listener},
          std::pair{"admin", certificates.admin.listener},
          std::pair{"forward-auth", certificates.forward_auth.listener}}) {
      if (tls) {
        expiries_.push_back({listener, tls->expires()});
      }
    }
  }

  std::vector<http::Server*> servers() {
    std::vector<http::Server*> all = {&*server_};
    if (forward_auth_server_) {
      all.push_back(&*forward_auth_server_);
    }
    return all;
  }

  void listen(std::optional<http::Server>& server, const config::ListenAddress& address, Role role,
              const http::ServerTls& tls) {
    const http::ServerOptions options{
        address.host,
        address.port,
        settings_.threads != 0 ? settings_.threads : available_cores(),
        settings_.limits,
        tls,
        budget_};
    server.emplace(options, [this, role](EventLoop& loop) {
      return std::make_unique<WorkerService>(
          Worker{settings_.time_zone, clock_, issuing_limiter_, log_.open_lane(),
                 monitor_.open_lane(), CurrentSnapshot::Reader(directory_.current()),
                 ledger_->open_session(loop), loop, login_checks_,
                 OpenStreams(loop, directory_.current(), clock_)},
          role);
    });
  }

  /// As at the start; those in force are the snapshot's.
  config::Settings settings_;
  Clock clock_;
  AddressLimiter issuing_limiter_;
  AccessLog log_;
  monitor::Monitor monitor_{clock_};
  DirectoryKeeper directory_;
  std::unique_ptr<store::Ledger> ledger_;
  std::atomic<bool> draining_ = false;
  Certificates certificates_;
  mutable std::mutex expiries_mutex_;
  std::vector<monitor::Health::Certificate> expiries_;
  outbound::Client login_checks_{kMostLoginChecks};
  std::shared_ptr<http::Budget> budget_ =
      std::make_shared<http::Budget>(settings_.limits, http::kProxyDescriptorShare);
  /// Last, so that they stop before what they use goes.
  std::optional<http::Server> server_;
  std::optional<http::Server> forward_auth_server_;
};

Gateway::Gateway(config::Settings settings, Surroundings surroundings)
    : impl_(std::make_unique<Impl>(std::move(settings), std::move(surroundings))) {}

Gateway::~Gateway() = default;

std::uint16_t Gateway::port() const {
  return impl_->port();
}

std::uint16_t Gateway::forward_auth_port() const {
  return impl_->forward_auth_port();
}

Millis Gateway::now() const {
  return impl_->now();
}

std::shared_ptr<const config::Settings> Gateway::settings() const {
  return impl_->snapshot()->settings;
}

std::shared_ptr<const Directory> Gateway::directory() const {
  const CurrentSnapshot::Pointer snapshot = impl_->snapshot();
  return {snapshot, snapshot->directory.get()};
}

http::ServerTls Gateway::reload(config::Settings settings) {
  return impl_->reload(std::move(settings));
}

bool Gateway::drain(const std::stop_token& stop) {
  return impl_->drain(stop);
}

std::vector<std::int64_t> Gateway::usage(std::span<const Quota> quotas) const {
  return impl_->ledger().usage(quotas);
}

const monitor::Monitor& Gateway::monitor() const {
  return impl_->monitor();
}

monitor::Health Gateway::health() const {
  return impl_->health();
}

bool Gateway::draining() const {
  return impl_->draining();
}

}  // namespace saltgate::gateway
