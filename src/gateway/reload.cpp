#include "gateway/reload.hpp"

#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <tuple>

#include "text/strings.hpp"

namespace saltgate::gateway {
namespace {

class Differences {
 public:
  template <typename Value>
  void compare(std::string_view key, const Value& running, const Value& next) {
    if (running != next) {
      append(keys_, keys_.empty() ? "" : ", ", key);
    }
  }

  template <typename Block>
  void compare_listeners(std::string_view name, const Block& running, const Block& next) {
    compare(concat(name, ".listen"), std::tie(running.listen.host, running.listen.port),
            std::tie(next.listen.host, next.listen.port));
    compare(concat(name, ".tls (on or off)"), running.tls.has_value(), next.tls.has_value());
  }

  template <typename Block>
  void compare_optional(std::string_view name, const std::optional<Block>& running,
                        const std::optional<Block>& next) {
    compare(concat(name, " (on or off)"), running.has_value(), next.has_value());
    if (running && next) {
      compare_listeners(name, *running, *next);
    }
  }

  [[nodiscard]] const std::string& keys() const { return keys_; }

 private:
  std::string keys_;
};

}  // namespace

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
  Differences found;
  found.compare_listeners("server", running, next);
  found.compare_optional("forward-auth", running.forward_auth, next.forward_auth);
  found.compare_optional("admin", running.admin, next.admin);
  found.compare("server.threads", running.threads, next.threads);
  found.compare("server.limits.nonces", running.nonce_capacity, next.nonce_capacity);
  found.compare("server.limits.issued-entries", running.public_capacity, next.public_capacity);
  found.compare("state-dir", running.state_dir, next.state_dir);
  found.compare("time-zone", running.time_zone, next.time_zone);
  found.compare(running.database.empty() == next.database.empty() ? "database" : "sign.config-mode",
                running.database.reveal(), next.database.reveal());
  found.compare("redis", running.redis.reveal(), next.redis.reveal());
  found.compare("sign.secret-key-strategy", running.secrets_from_redis, next.secrets_from_redis);
  if (!found.keys().empty()) {
    throw std::runtime_error(concat("only a restart can change ", found.keys(),
                                    "; restart, or undo that and reload again"));
  }
}

}  // namespace saltgate::gateway
