#include <array>
#include <optional>

#include "config/blocks/blocks.hpp"
#include "config/blocks/scalars.hpp"
#include "model/validation.hpp"

namespace saltgate::config {
namespace {

void no_effect(const Value& /*value*/) {}

std::string endpoint(const Value& value) {
  std::string path = text_of<model::Type::pattern>(value);
  if (path.find_first_of("*?{") != std::string::npos) {
    value.fail("must be a plain path, without `*`, `?` or `{name}`");
  }
  return path;
}

/// One that the `header` scheme and dynamic salts may use.
Algorithm header_algorithm(const Value& value) {
  return value.parse(model::parse_algorithm_among, std::array{Algorithm::md5, Algorithm::sha1,
                                                              Algorithm::sha256, Algorithm::sm3});
}

void read_secret_strategy(const Value& value, Settings& settings) {
  one_of<int>("redis")(value);
  if (settings.redis.empty()) {
    value.fail(
        "needs a top-level `redis: redis://HOST:6379/0`, since Spring's Redis settings are not "
        "read; add it, or remove this key");
  }
  settings.secrets_from_redis = true;
}

}  // namespace

Mode read_sign(const Value& block, Settings& settings, std::vector<std::string>& notices) {
  Mode mode = Mode::local;
  const auto local_apps = [&](const Value& value) {
    if (mode == Mode::local) {
      settings.apps = read_apps(value, settings);
    } else {
      notices.emplace_back(
          "`sign.local-apps` is not used, since with `config-mode: database` apps come from the "
          "database");
    }
  };
  Policy& policy = settings.policy;
  std::optional<bool> store_salts;
  const auto store_salts_again = [&](const Value& value) {
    if (store_salts == !boolean(value)) {
      value.fail(
          "contradicts `dynamic-salt.validate-from-database`, which is the same setting; keep one");
    }
    store_salts = boolean(value);
  };
  block.read({
      {"config-mode", into(mode, one_of<Mode>("local", "database"))},
      {"secret-key-strategy", [&](const Value& value) { read_secret_strategy(value, settings); }},
      {"dynamic-salt-generate-path", into(policy.salt_endpoint, endpoint)},
      {"sign-generate-path", into(policy.sign_endpoint, endpoint)},
      {"dynamic-salt", block_of({
                           {"ttl", into(policy.salt_ttl, duration)},
                           {"validate-from-database", into(store_salts, boolean)},
                           {"algorithm", into(policy.salt_algorithm, header_algorithm)},
                       })},
      {"validate-dynamic-salt-from-database", store_salts_again},
      {"signature", block_of({
                        {"ttl", into(policy.ttl, duration)},
                        {"max-future", into(policy.max_future, duration_or_zero)},
                        {"default-with-params", into(policy.default_with_params, boolean)},
                        {"algorithm", into(policy.algorithm, header_algorithm)},
                        {"params-algorithm", into(policy.params_algorithm, header_algorithm)},
                        {"path-optional", into(policy.path_optional, boolean)},
                    })},
      {"local-apps", local_apps},
      {"repository-type", no_effect},
      {"cached-body-path-patterns", no_effect},
  });
  policy.store_salts = store_salts.value_or(policy.store_salts);
  if (pattern_shape(policy.salt_endpoint) == pattern_shape(policy.sign_endpoint)) {
    block.fail("`dynamic-salt-generate-path` and `sign-generate-path` must differ");
  }
  return mode;
}

}  // namespace saltgate::config
