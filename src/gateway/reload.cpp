#include "gateway/reload.hpp"

#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <tuple>

#include "text/strings.hpp"

namespace saltgate::gateway {

Certificates load_certificates(const config::Settings& settings, Millis now,
                               const Certificates& in_force) {
  Certificates loaded;
  const auto load = [&](http::ServerTls Certificates::* member,
                        const std::optional<http::TlsFiles>& files, std::string_view name) {
    auto& listener = (loaded.*member).listener;
    try {
      listener = http::load_listener_tls(files, name, now);
    } catch (const http::NotYetValid& early) {
      listener = (in_force.*member).listener;
      if (!listener) {
        throw;
      }
      loaded.warnings.push_back(concat(early.what(), ". The last certificate stays in use."));
      return;
    }
    if (listener && !listener->warning().empty()) {
      loaded.warnings.push_back(listener->warning());
    }
  };
  load(&Certificates::main, settings.tls, "server.tls");
  loaded.main.upstreams = http::load_upstream_tls(settings.upstream_tls);
  if (const auto& proxy = settings.forward_auth) {
    load(&Certificates::forward_auth, proxy->tls, "forward-auth.tls");
  }
  if (const auto& admin = settings.admin) {
    load(&Certificates::admin, admin->tls, "admin.tls");
  }
  return loaded;
}

void require_same_fixed_settings(const config::Settings& running, const config::Settings& next) {
  std::string changed;
  const auto compare = [&](std::string_view key, const auto& before, const auto& after) {
    if (before != after) {
      append(changed, changed.empty() ? "" : ", ", key);
    }
  };
  const auto compare_listeners = [&](std::string_view name, const auto& before, const auto& after) {
    compare(concat(name, ".listen"), std::tie(before.listen.host, before.listen.port),
            std::tie(after.listen.host, after.listen.port));
    compare(concat(name, ".tls (on or off)"), before.tls.has_value(), after.tls.has_value());
  };
  const auto compare_optional = [&](std::string_view name, const auto& before, const auto& after) {
    compare(concat(name, " (on or off)"), before.has_value(), after.has_value());
    if (before && after) {
      compare_listeners(name, *before, *after);
    }
  };

  compare_listeners("server", running, next);
  compare_optional("forward-auth", running.forward_auth, next.forward_auth);
  compare_optional("admin", running.admin, next.admin);
  compare("server.threads", running.threads, next.threads);
  compare("server.limits.nonces", running.nonce_capacity, next.nonce_capacity);
  compare("server.limits.issued-entries", running.public_capacity, next.public_capacity);
  compare("state-dir", running.state_dir, next.state_dir);
  compare("time-zone", running.time_zone, next.time_zone);
  compare(running.database.empty() == next.database.empty() ? "database" : "sign.config-mode",
          running.database.reveal(), next.database.reveal());
  compare("redis", running.redis.reveal(), next.redis.reveal());
  compare("sign.secret-key-strategy", running.secrets_from_redis, next.secrets_from_redis);
  if (!changed.empty()) {
    throw std::runtime_error(
        concat("only a restart can change ", changed, "; restart, or undo that and reload again"));
  }
}

}  // namespace saltgate::gateway
