#include <algorithm>
#include <filesystem>
#include <optional>
#include <vector>

#include "config/address.hpp"
#include "config/blocks/blocks.hpp"
#include "config/blocks/scalars.hpp"
#include "text/strings.hpp"

namespace saltgate::config {
namespace {

// Later errors repeat the path, so a key pasted in its place must stop here.
std::filesystem::path pem_file(const Value& value) {
  const std::string text = value.text();
  if (text.empty() || text.starts_with('~') || text.find("-----") != std::string::npos ||
      std::ranges::any_of(text, is_control)) {
    value.fail(
        "must be the path of a PEM file, absolute or relative to this file; for `~`, write "
        "`${HOME}`");
  }
  return std::filesystem::path(value.file()).parent_path() / text;
}

/// The files are not opened here: a command that serves nothing needs no right to read a key.
http::TlsFiles read_tls(const Value& block) {
  http::TlsFiles files;
  block.read({{"cert", into(files.cert, pem_file)}, {"key", into(files.key, pem_file)}});
  if (files.cert.empty() || files.key.empty()) {
    block.fail("needs both `cert` and `key`, which may name the same PEM file");
  }
  return files;
}

constexpr std::size_t kShortestToken = 32;
constexpr std::string_view kCure = "make one with `openssl rand -hex 32`";

Secret token(const Value& value) {
  Secret token = secret(value);
  if (token.reveal().size() < kShortestToken) {
    value.fail(concat("is shorter than ", std::to_string(kShortestToken), " characters; ", kCure));
  }
  if (!std::ranges::all_of(token.reveal(), [](char each) { return each > ' ' && each <= '~'; })) {
    value.fail(concat("goes in a header, so must be ASCII without spaces; ", kCure));
  }
  return token;
}

constexpr model::Range kLedgerEntries{1, 1'000'000'000};

ListenAddress listen_address(const Value& value) {
  return value.parse(parse_listen);
}

std::vector<Network> trusted_proxies(const Value& list) {
  std::vector<Network> networks;
  for (const Value& word : list.words()) {
    const std::optional<Network> network = Network::parse(word.text());
    if (!network) {
      word.fail(
          "must be an IP address, or a range such as 10.0.0.0/8 or fd00::/8 that starts at its "
          "first address");
    } else if (network->is_everything()) {
      word.fail("would let anyone state any address; name only the ranges of your own proxies");
    } else {
      networks.push_back(*network);
    }
  }
  return networks;
}

auto size_in(model::Range range, std::string_view problem) {
  return [range, problem](const Value& value) {
    const auto bytes = in_decimal(value).parse(model::parse_size, range);
    value.check(bytes ? "" : problem);
    return static_cast<std::size_t>(bytes.value_or(0));
  };
}

void read_limits(const Value& block, Settings& settings) {
  const auto byte_size =
      size_in({1, 1 << 30},
              "must be a size from 1B to 1GB: whole bytes, or with B, KB, MB or GB, as in `32KB`");
  const auto large_byte_size =
      size_in({1 << 20, 64LL << 30}, "must be a size from 1MB to 64GB, as in `256MB`");
  block.read({
      {"header-size", into(settings.limits.header_bytes, byte_size)},
      {"header-fields", into(settings.limits.header_fields, count_in({1, 10'000}))},
      {"signed-body-size", into(settings.policy.max_body_bytes, byte_size)},
      {"signed-reply-size", into(settings.max_signed_reply_bytes, byte_size)},
      {"buffered-bytes", into(settings.limits.buffered_bytes, large_byte_size)},
      {"connections", into(settings.limits.connections, count_in({1, 10'000'000}))},
      {"parameters", into(settings.policy.max_parameters, count_in({1, 1'000'000}))},
      {"json-depth", into(settings.policy.max_json_depth, count_in({1, 1000}))},
      {"nonces", into(settings.nonce_capacity, count_in(kLedgerEntries))},
      {"issued-entries", into(settings.public_capacity, count_in(kLedgerEntries))},
      {"issuing-rate", into(settings.issuing_rate_limit, count_in(model::kCalls))},
  });
}

}  // namespace

void read_server(const Value& block, Settings& settings, const Value::ForeignTest& is_foreign) {
  block.read(
      {
          {"listen", into(settings.listen, listen_address)},
          {"tls", into(settings.tls, read_tls)},
          {"threads", into(settings.threads, count_in({0, 1024}))},
          {"access-log", into(settings.access_log, boolean)},
          {"trusted-proxies", into(settings.trusted_proxies, trusted_proxies)},
          {"limits", [&](const Value& value) { read_limits(value, settings); }},
          {"timeouts", block_of({
                           {"header", into(settings.limits.header_timeout, duration)},
                           {"client", into(settings.limits.client_timeout, duration)},
                           {"body", into(settings.limits.body_timeout, duration)},
                           {"connect", into(settings.limits.connect_timeout, duration)},
                           {"upstream", into(settings.limits.upstream_timeout, duration)},
                           {"idle", into(settings.limits.idle_timeout, duration)},
                           {"drain", into(settings.drain_timeout, duration)},
                       })},
      },
      is_foreign);
}

Admin read_admin(const Value& block) {
  Admin admin;
  block.read({
      {"listen", into(admin.listen, listen_address)},
      {"tls", into(admin.tls, read_tls)},
      {"token", into(admin.token, token)},
  });
  if (admin.token.empty()) {
    block.fail(concat("needs a `token`; ", kCure));
  }
  return admin;
}

ForwardAuth read_forward_auth(const Value& block) {
  using Style = ForwardAuth::Style;
  ForwardAuth proxy;
  std::optional<Style> style;
  block.read({
      {"listen", into(proxy.listen, listen_address)},
      {"tls", into(proxy.tls, read_tls)},
      {"style", into(style, one_of<Style>("nginx", "caddy", "traefik", "envoy"))},
      {"passes-body", into(proxy.passes_body, boolean)},
  });
  // With a wrong guess, clients could state a method and a target of their own.
  if (!style) {
    block.fail("needs a `style`: nginx, caddy, traefik or envoy");
  }
  proxy.style = *style;
  if (proxy.passes_body && (proxy.style == Style::nginx || proxy.style == Style::caddy)) {
    block.fail("has `passes-body`, but nginx and Caddy pass on no body; remove it");
  }
  return proxy;
}

http::UpstreamTrust read_upstream_tls(const Value& block) {
  http::UpstreamTrust trust;
  block.read({{"ca", into(trust.ca, pem_file)}, {"verify", into(trust.verify, boolean)}});
  if (!trust.verify && !trust.ca.empty()) {
    block.fail("has a `ca`, which `verify: false` would leave unused; remove one of them");
  }
  return trust;
}

}  // namespace saltgate::config
