#include "gateway/gateway.hpp"

#include <sched.h>

#include <optional>
#include <utility>

#include "gateway/forward_auth_call.hpp"
#include "gateway/login_check.hpp"
#include "gateway/proxy_call.hpp"
#include "gateway/stores.hpp"
#include "http/server.hpp"

namespace saltgate::gateway {
namespace {

class WorkerService final : public http::Service {
 public:
  /// `proxy` is null on the main listener.
  WorkerService(Worker worker, const config::ForwardAuth* proxy)
      : worker_(std::move(worker)), proxy_(proxy) {}

  std::unique_ptr<http::Handler> make_handler() override {
    if (proxy_ != nullptr) {
      return std::make_unique<ForwardAuthCall>(worker_, *proxy_);
    }
    return std::make_unique<ProxyCall>(worker_);
  }

 private:
  Worker worker_;
  const config::ForwardAuth* proxy_;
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
    listen(server_, settings_.listen, nullptr);
    if (const auto& proxy = settings_.forward_auth) {
      listen(forward_auth_server_, proxy->listen, &*proxy);
    }
  }

  [[nodiscard]] std::uint16_t port() const { return server_->port(); }
  [[nodiscard]] std::uint16_t forward_auth_port() const {
    return forward_auth_server_ ? forward_auth_server_->port() : 0;
  }

 private:
  void listen(std::optional<http::Server>& server, const config::ListenAddress& address,
              const config::ForwardAuth* proxy) {
    const http::ServerOptions options{
        address.host, address.port, settings_.threads != 0 ? settings_.threads : available_cores(),
        settings_.limits};
    server.emplace(options, [this, proxy](EventLoop& loop) {
      return std::make_unique<WorkerService>(
          Worker{settings_, clock_, issuing_limiter_, log_.open_lane(),
                 store::CurrentDirectory::Reader(directory_.current()), ledger_->open_session(loop),
                 loop, login_checks_},
          proxy);
    });
  }

  config::Settings settings_;
  Clock clock_;
  AddressLimiter issuing_limiter_;
  AccessLog log_;
  DirectoryKeeper directory_;
  std::unique_ptr<store::Ledger> ledger_;
  outbound::Client login_checks_{kMostLoginChecks};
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

}  // namespace saltgate::gateway
