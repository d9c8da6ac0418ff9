#include <malloc.h>
#include <unistd.h>

#include <chrono>
#include <exception>
#include <optional>
#include <thread>
#include <utility>

#include "admin/server.hpp"
#include "alerts/watcher.hpp"
#include "base/log.hpp"
#include "base/memory_reserve.hpp"
#include "cli/commands/commands.hpp"
#include "cli/output/terminal.hpp"
#include "cli/process.hpp"
#include "config/address.hpp"
#include "config/load.hpp"
#include "config/warnings/warnings.hpp"
#include "gateway/gateway.hpp"
#include "model/values/address.hpp"
#include "store/sql/driver/database.hpp"

namespace saltgate::cli {
namespace {

constexpr std::string_view kServing = "READY=1\nSTATUS=Serving";

/// The file, with the flags over it.
config::Settings load_settings(const ServeOptions& options) {
  config::Loaded loaded = config::load_file(options.config);
  config::Settings settings = std::move(loaded.settings);
  if (options.listen) {
    settings.listen = parse_flag("--listen", *options.listen, config::parse_listen);
  }
  if (options.upstream) {
    settings.upstream = parse_flag("--upstream", *options.upstream, model::parse_upstream);
  }
  if (config::lacks_upstream(settings)) {
    throw config::ConfigError(concat(options.config,
                                     ": there is no upstream to forward to; add `upstream: "
                                     "http://HOST:PORT`, or pass --upstream"));
  }
  for (const std::string& notice : loaded.notices) {
    tell(notice);
  }
  settings.dev = options.dev;
  return settings;
}

void prepare_memory() {
  // Left to itself, malloc comes to keep freed bodies for each thread, beyond any budget.
  mallopt(M_MMAP_THRESHOLD, 256 * 1024);
  mallopt(M_TRIM_THRESHOLD, 2 * 1024 * 1024);
  memory_reserve::install();
}

void reload(gateway::Gateway& gateway, std::optional<admin::Server>& admin_server,
            const ServeOptions& options) {
  const auto now =
      std::chrono::steady_clock::now().time_since_epoch() / std::chrono::microseconds(1);
  notify_systemd(concat("RELOADING=1\nMONOTONIC_USEC=", std::to_string(now)));
  try {
    const http::ServerTls admin_tls = gateway.reload(load_settings(options));
    if (admin_server) {
      admin_server->follow_reload(admin_tls);
    }
    log::info("reloaded " + options.config);
    notify_systemd(kServing);
  } catch (const std::exception& error) {
    log::error(concat("the reload failed, and nothing has changed: ", error.what()));
    notify_systemd(concat(kServing, " as before, since the last reload failed; see the log"));
  }
}

void drain(gateway::Gateway& gateway, std::optional<admin::Server>& admin_server) {
  log::info("finishing the requests in flight; signal again to stop at once");
  const std::jthread drainer([&](const std::stop_token& stop) {
    if (!gateway.drain(stop)) {
      log::warn(stop.stop_requested()
                    ? "cutting the connections that are left"
                    : "cutting the connections that have outlasted server.timeouts.drain");
    }
    if (admin_server) {
      admin_server->drain(stop);
    }
    kill(getpid(), SIGTERM);
  });
  wait_for_signal({SIGINT, SIGTERM});
}

}  // namespace

int run_serve(const ServeOptions& options) {
  hold_signals({SIGHUP});
  config::Settings settings = load_settings(options);
  if (settings.dev) {
    tell(
        "WARNING: --dev issues signatures for EVERY app to ANYONE who can reach this gateway. "
        "Never use it in production.");
  }

  prepare_to_serve();
  prepare_memory();
  const std::string host = settings.listen.host;
  const std::optional<config::ForwardAuth> proxy = settings.forward_auth;
  std::optional<ExitOnStop> starting(std::in_place);
  gateway::Gateway gateway(std::move(settings));
  starting.reset();
  const std::jthread alerting = alerts::watch(gateway);
  std::optional<admin::Server> admin_server;
  if (const std::optional<config::Admin> block = gateway.settings()->admin) {
    const std::uint16_t port = admin_server.emplace(gateway).port();
    tell("admin on " + config::to_url({block->listen.host, port}, block->tls.has_value()));
  }
  if (proxy) {
    tell("forward auth on " +
         config::to_url({proxy->listen.host, gateway.forward_auth_port()}, proxy->tls.has_value()));
  }
  announce_listening({host, gateway.port()}, gateway.settings()->tls.has_value());
  notify_systemd(kServing);

  int signal = 0;
  while ((signal = wait_for_signal({SIGHUP, SIGINT, SIGTERM})) == SIGHUP) {
    reload(gateway, admin_server, options);
  }
  notify_systemd("STOPPING=1\nSTATUS=Stopping");
  if (signal == SIGTERM) {
    drain(gateway, admin_server);
  }
  // Or the admin listener's threads would wait for the database to the end of their timeout.
  store::sql::process_stop().request_stop();
  return kSuccess;
}

}  // namespace saltgate::cli
