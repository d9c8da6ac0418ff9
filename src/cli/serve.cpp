#include <optional>
#include <utility>

#include "cli/commands.hpp"
#include "cli/process.hpp"
#include "cli/terminal.hpp"
#include "config/address.hpp"
#include "config/load.hpp"
#include "config/warnings.hpp"
#include "gateway/gateway.hpp"

namespace saltgate::cli {

int run_serve(const ServeOptions& options) {
  auto [settings, notices] = config::load_file(options.config);
  if (options.listen) {
    settings.listen = parse_flag("--listen", *options.listen, config::parse_listen);
  }
  if (options.upstream) {
    settings.upstream = parse_flag("--upstream", *options.upstream, config::parse_upstream);
  }
  if (config::lacks_upstream(settings)) {
    throw config::ConfigError(concat(options.config,
                                     ": there is no upstream to forward to; add `upstream: "
                                     "http://HOST:PORT`, or pass --upstream"));
  }
  for (const std::string& notice : notices) {
    tell(notice);
  }
  settings.dev = options.dev;
  if (settings.dev) {
    tell(
        "WARNING: --dev issues signatures for EVERY app to ANYONE who can reach this gateway. "
        "Never use it in production.");
  }

  prepare_to_serve();
  const std::string host = settings.listen.host;
  const std::optional<config::ForwardAuth> proxy = settings.forward_auth;
  const gateway::Gateway gateway(std::move(settings));
  if (proxy) {
    tell("forward auth on http://" +
         config::to_string({proxy->listen.host, gateway.forward_auth_port()}));
  }
  announce_listening({host, gateway.port()});
  wait_for_stop_signal();
  return kSuccess;
}

}  // namespace saltgate::cli
