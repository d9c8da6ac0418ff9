#include "gateway/gateway.hpp"

#include <sched.h>

#include <algorithm>
#include <chrono>
#include <utility>

#include "base/log.hpp"
#include "gateway/call/call.hpp"
#include "gateway/call/issuing.hpp"

namespace saltgate::gateway {
namespace {

unsigned available_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? static_cast<unsigned>(CPU_COUNT(&cores))
                                                         : 1;
}

}  // namespace

Gateway::Gateway(config::Settings settings, Surroundings surroundings)
    : first_settings_(std::move(settings)),
      clock_(std::move(surroundings.clock)),
      log_(surroundings.log_descriptor),
      outbound_(kMostLoginRequests) {
  const Certificates certificates = load_certificates(first_settings_, now());
  adopt(certificates);
  listen(first_settings_.listen, Listener::proxy, certificates.main);
  if (const auto& proxy = first_settings_.forward_auth) {
    listen(proxy->listen, Listener::forward_auth, certificates.forward_auth);
  }
}

Gateway::~Gateway() = default;

void Gateway::listen(const config::ListenAddress& address, Listener listener,
                     const http::ServerTls& tls) {
  const unsigned threads =
      first_settings_.threads != 0 ? first_settings_.threads : available_cores();
  servers_.emplace_back(
      http::ServerOptions{address.host, address.port, threads, first_settings_.limits, tls,
                          budget_},
      [this, listener](EventLoop& loop) {
        const auto worker = std::make_shared<Worker>(
            Worker{first_settings_.time_zone, clock_, issuing_limiter_, log_.open_buffer(),
                   monitor_.add_recorder(), CurrentSnapshot::Reader(snapshots_.current()),
                   ledger_->open_session(loop), loop, outbound_,
                   OpenStreams(loop, snapshots_.current(), clock_)});
        return [worker, listener] { return make_call(*worker, listener); };
      });
}

void Gateway::adopt(const Certificates& loaded) {
  std::ranges::for_each(loaded.warnings, log::error);
  const std::lock_guard lock(certificates_mutex_);
  certificates_ = loaded;
}

std::uint16_t Gateway::forward_auth_port() const {
  return first_settings_.forward_auth ? servers_.back().port() : 0;
}

std::shared_ptr<const config::Settings> Gateway::settings() const {
  return snapshots_.current().get()->settings;
}

std::shared_ptr<const Directory> Gateway::directory() const {
  const CurrentSnapshot::Pointer snapshot = snapshots_.current().get();
  return {snapshot, snapshot->directory.get()};
}

std::vector<std::int64_t> Gateway::usage(std::span<const Quota> quotas) const {
  return ledger_->usage(quotas);
}

monitor::Health Gateway::health() const {
  monitor::Health health;
  if (const store::sql::DirectorySource* database = snapshots_.database()) {
    // The last snapshot can stand in for the database, but nothing can for its salts.
    const bool salts = ledger_->salts_healthy() ||
                       std::ranges::none_of(directory()->rules(), &RouteRule::stores_salts);
    health.stores.push_back({"database", database->healthy() && salts, !salts});
    health.snapshot_age = database->age();
  }
  health.stores.push_back({std::string(first_settings_.redis.empty() ? kStateFolder : "redis"),
                           ledger_->healthy() && snapshots_.secrets_are_current()});
  if (const std::optional<store::LedgerFill> fill = ledger_->fill()) {
    health.ledger = {{"private", static_cast<std::uint64_t>(fill->private_entries),
                      first_settings_.nonce_capacity},
                     {"public", static_cast<std::uint64_t>(fill->public_entries),
                      first_settings_.public_capacity}};
  }
  health.dropped_log_lines = log_.lines_lost();
  const auto share = [this](http::Budget::Resource resource) {
    const http::Budget::Usage usage = budget_->usage(resource);
    return monitor::Health::Share{usage.used, usage.limit, usage.evicted};
  };
  health.buffered_bytes = share(http::Budget::Resource::bytes);
  health.connections = share(http::Budget::Resource::connections);
  const std::lock_guard lock(certificates_mutex_);
  for (const auto& [name, tls] :
       {std::pair{"server", certificates_.main}, std::pair{"admin", certificates_.admin},
        std::pair{"forward-auth", certificates_.forward_auth}}) {
    if (tls.listener) {
      health.certificates.push_back({name, tls.listener->expires()});
    }
  }
  return health;
}

http::ServerTls Gateway::reload(config::Settings settings) {
  require_same_fixed_settings(first_settings_, settings);
  const Certificates certificates = load_certificates(settings, now(), certificates_);
  const http::Limits limits = settings.limits;
  const std::int64_t issuing_limit = settings.issuing_rate_limit;
  snapshots_.reload(std::move(settings));
  // Nothing below can fail.
  adopt(certificates);
  issuing_limiter_.set_limit(issuing_limit);
  for (http::Server& server : servers_) {
    server.reconfigure(
        limits, &server == &servers_.front() ? certificates.main : certificates.forward_auth);
  }
  return certificates.admin;
}

bool Gateway::drain(const std::stop_token& stop) {
  draining_ = true;
  const auto deadline =
      std::chrono::steady_clock::now() + std::chrono::milliseconds(settings()->drain_timeout);
  std::ranges::for_each(servers_, &http::Server::begin_drain);
  return std::ranges::all_of(
      servers_, [&](http::Server& server) { return server.await_drained(deadline, stop); });
}

}  // namespace saltgate::gateway
