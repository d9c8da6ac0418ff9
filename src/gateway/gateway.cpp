#include "gateway/gateway.hpp"

#include <sched.h>

#include <optional>
#include <utility>

#include "gateway/proxy_call.hpp"
#include "gateway/stores.hpp"
#include "http/server.hpp"

namespace saltgate::gateway {
namespace {

class WorkerService final : public http::Service {
 public:
  explicit WorkerService(Worker worker) : worker_(std::move(worker)) {}

  std::unique_ptr<http::Handler> make_handler() override {
    return std::make_unique<ProxyCall>(worker_);
  }

 private:
  Worker worker_;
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
    const http::ServerOptions options{
        settings_.listen.host, settings_.listen.port,
        settings_.threads != 0 ? settings_.threads : available_cores(), settings_.limits};
    server_.emplace(options, [this](EventLoop& loop) {
      return std::make_unique<WorkerService>(Worker{
          settings_, clock_, issuing_limiter_, log_.open_lane(),
          store::CurrentDirectory::Reader(directory_.current()), ledger_->open_session(loop)});
    });
  }

  [[nodiscard]] std::uint16_t port() const { return server_->port(); }

 private:
  config::Settings settings_;
  Clock clock_;
  AddressLimiter issuing_limiter_;
  AccessLog log_;
  DirectoryKeeper directory_;
  std::unique_ptr<store::Ledger> ledger_;
  /// Last, so that it stops before what it uses goes.
  std::optional<http::Server> server_;
};

Gateway::Gateway(config::Settings settings, Surroundings surroundings)
    : impl_(std::make_unique<Impl>(std::move(settings), std::move(surroundings))) {}

Gateway::~Gateway() = default;

std::uint16_t Gateway::port() const {
  return impl_->port();
}

}  // namespace saltgate::gateway
