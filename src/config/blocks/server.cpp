#include <optional>
#include <vector>

#include "config/address.hpp"
#include "config/blocks/blocks.hpp"
#include "config/blocks/tls.hpp"
#include "config/scalars.hpp"

namespace saltgate::config {
namespace {

constexpr Between kLedgerEntries{1, 1'000'000'000};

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

void read_limits(const Value& block, Settings& settings) {
  block.read({
      {"header-size", into(settings.limits.header_bytes, byte_size)},
      {"header-fields", into(settings.limits.header_fields, Between{1, 10'000})},
      {"signed-body-size", into(settings.policy.max_body_bytes, byte_size)},
      {"signed-reply-size", into(settings.max_signed_reply_bytes, byte_size)},
      {"buffered-bytes", into(settings.limits.buffered_bytes, large_byte_size)},
      {"connections", into(settings.limits.connections, Between{1, 10'000'000})},
      {"parameters", into(settings.policy.max_parameters, Between{1, 1'000'000})},
      {"json-depth", into(settings.policy.max_json_depth, Between{1, 1000})},
      {"nonces", into(settings.nonce_capacity, kLedgerEntries)},
      {"issued-entries", into(settings.public_capacity, kLedgerEntries)},
      {"issuing-rate", into(settings.issuing_rate_limit, kCalls)},
  });
}

void read_timeouts(const Value& block, Settings& settings) {
  http::Limits& limits = settings.limits;
  block.read({
      {"header", into(limits.header_timeout, duration)},
      {"client", into(limits.client_timeout, duration)},
      {"body", into(limits.body_timeout, duration)},
      {"connect", into(limits.connect_timeout, duration)},
      {"upstream", into(limits.upstream_timeout, duration)},
      {"idle", into(limits.idle_timeout, duration)},
      {"drain", into(settings.drain_timeout, duration)},
  });
}

}  // namespace

void read_server(const Value& block, Settings& settings, const Value::ForeignTest& is_foreign) {
  block.read(
      {
          {"listen", into(settings.listen, listen_address)},
          {"tls", into(settings.tls, read_tls)},
          {"threads", into(settings.threads, Between{0, 1024})},
          {"access-log", into(settings.access_log, boolean)},
          {"trusted-proxies", into(settings.trusted_proxies, trusted_proxies)},
          {"limits", [&](const Value& value) { read_limits(value, settings); }},
          {"timeouts", [&](const Value& value) { read_timeouts(value, settings); }},
      },
      is_foreign);
}

}  // namespace saltgate::config
