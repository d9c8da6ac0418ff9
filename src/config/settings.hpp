#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "base/network.hpp"
#include "base/time_zone.hpp"
#include "http/settings/limits.hpp"
#include "http/settings/tls.hpp"
#include "saltgate/policy.hpp"
#include "text/message.hpp"

namespace saltgate::config {

struct ListenAddress {
  std::string host = "127.0.0.1";
  std::uint16_t port = 8080;
};

/// The listener that answers another proxy's questions, and what that proxy is like.
struct ForwardAuth {
  enum class Style { nginx, caddy, traefik, envoy };

  ListenAddress listen{.port = 8082};
  std::optional<http::TlsFiles> tls;
  Style style = Style::nginx;
  /// The proxy sends every body along, so a question without one is about a request without one.
  bool passes_body = false;
};

/// The listener for the admin API, the console, metrics and probes.
struct Admin {
  ListenAddress listen{.port = 8081};
  std::optional<http::TlsFiles> tls;
  Secret token;
};

struct AlertReceiver {
  enum class Type { webhook, dingtalk, email };

  Type type = Type::webhook;
  /// A webhook's or a robot's holds its token.
  Secret url;
  /// The robot's signing secret, or the mail account's password.
  Secret secret;
  std::string user;
  std::string from;
  std::vector<std::string> to;
  bool starttls = true;
};

struct Alerts {
  std::int64_t refusal_threshold = 100;
  Millis refusal_window = 5 * kMinute;
  Millis expiring_within = 7 * kDay;
  Millis store_down_for = 10 * kSecond;
  /// The least time between two messages to one receiver.
  Millis interval = 30 * kSecond;
  Millis repeat = 4 * kHour;
  std::vector<AlertReceiver> receivers;
};

/// A configuration that has been checked.
struct Settings {
  ListenAddress listen;
  std::optional<http::TlsFiles> tls;
  /// 0 means the cores available.
  unsigned threads = 0;
  bool access_log = true;
  /// Those that may state the client's address.
  std::vector<Network> trusted_proxies;
  http::Limits limits;
  /// How long requests in flight may take to finish after SIGTERM.
  Millis drain_timeout = 30 * kSecond;
  /// The most of an upstream reply that is held to sign it.
  std::size_t max_signed_reply_bytes = std::size_t{8} * 1024 * 1024;

  /// "http://host:port", or several parted by commas; empty if the file names none.
  std::string upstream;
  http::UpstreamTrust upstream_tls;
  std::optional<ForwardAuth> forward_auth;
  std::optional<Admin> admin;

  std::filesystem::path state_dir = "saltgate-state";
  /// Live ledger entries: those of callers who hold a secret, and those that anyone can cause.
  std::size_t nonce_capacity = 10'000'000;
  std::size_t public_capacity = 1'000'000;

  /// Calls a minute from one address to the issuing endpoints.
  std::int64_t issuing_rate_limit = 6000;
  /// Issue to every app. Set by `serve --dev`, never by the file.
  bool dev = false;

  /// Where a day ends, for daily limits.
  TimeZone time_zone;
  /// Of each `message` in an answer.
  Language language = Language::en;

  /// Set in database mode alone: "sqlite:" and a file's path, "postgresql://…" or "mysql://…".
  /// `apps` is then empty, and `routes` holds only what the file declares. A route whose
  /// `scheme` the file leaves out has empty `schemes`; its other members are at their defaults.
  Secret database;
  /// "redis://…", or empty.
  Secret redis;
  bool secrets_from_redis = false;

  Alerts alerts;

  Policy policy;
  std::vector<App> apps;
  std::vector<Route> routes;
};

}  // namespace saltgate::config
