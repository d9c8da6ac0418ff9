#include <map>
#include <optional>

#include "config/address.hpp"
#include "config/blocks/blocks.hpp"
#include "config/file/pasted_text.hpp"
#include "config/scalars.hpp"
#include "crypto/ed25519.hpp"
#include "model/validation.hpp"
#include "text/strings.hpp"

namespace saltgate::config {
namespace {

void no_effect(const Value& /*value*/) {}

std::string label(const Value& value) {
  return value.is_null() ? "" : value.prose();
}

std::string endpoint(const Value& value) {
  std::string path = pattern(value);
  if (path.find_first_of("*?{") != std::string::npos) {
    value.fail("must be a plain path, without `*`, `?` or `{name}`");
  }
  return path;
}

std::vector<Key> keys(const Value& value) {
  // No value at all gets the message for that, which tells of quoting.
  const std::vector<Value> items = value.is_null() ? std::vector{value} : value.items();
  std::vector<Key> found;
  found.reserve(items.size());
  for (const Value& item : items) {
    found.push_back({secret(item)});
  }
  return found;
}

std::string public_key(const Value& value) {
  std::string key(value.text());
  value.check(ed25519::public_key_problem(key).english());
  return key;
}

std::vector<std::string> origins(const Value& value) {
  std::vector<std::string> found;
  for (const Value& word : value.words()) {
    found.push_back(word.parse(parse_origin));
  }
  return found;
}

std::string login_check(const Value& value) {
  std::string url(value.text());
  value.check(login_check_problem(url));
  return url;
}

/// A slip here would leave the path open, so a warning is not enough.
std::string forbidden_pattern(const Value& value) {
  std::string path = pattern(value);
  for (const auto find : {invisible_character, false_pattern_character, stray_quote}) {
    if (const std::string character = find(path); !character.empty()) {
      value.fail(concat("holds ", character,
                        ", so it may forbid nothing; if the path does have it, write `*` for it"));
    }
  }
  return path;
}

void add_grants(const Value& paths, bool forbids, App& app) {
  for (const Value& word : paths.words()) {
    app.grants.push_back({forbids ? forbidden_pattern(word) : pattern(word), forbids});
  }
}

Millis moment(const Value& value, const TimeZone& zone) {
  const std::optional<Millis> parsed = zone.parse(value.text());
  if (!parsed) {
    value.fail("must be a time such as 2030-01-31, 2030-01-31 08:00:00 or 2030-01-31T08:00:00Z");
  }
  return *parsed;
}

App read_app(const Value& block, const Settings& settings) {
  App app;
  block.read({
      {"app-code", into(app.code, identifier)},
      {"app-name", into(app.name, label)},
      {"secret-key", into(app.keys, keys)},
      {"public-key", into(app.public_key, public_key)},
      {"permit-paths", [&](const Value& value) { add_grants(value, false, app); }},
      {"forbidden-paths", [&](const Value& value) { add_grants(value, true, app); }},
      {"enabled", into(app.enabled, boolean)},
      {"expire-time", [&](const Value& value) { app.expires = moment(value, settings.time_zone); }},
      {"daily-limit", into(app.daily_limit, kCalls)},
      {"channel-id", into(app.channel_id, identifier)},
      {"algorithm", into(app.algorithm, app_algorithm)},
      {"front-end", into(app.front_end, boolean)},
      {"origins", into(app.origins, origins)},
      {"login-check", into(app.login_check, login_check)},
  });
  if (app.code.empty()) {
    block.fail("this app has no `app-code`; add one");
  }
  if (app.keys.empty() && app.public_key.empty() && !settings.secrets_from_redis) {
    block.fail("this app has no `secret-key`; add one, or a `public-key` for rfc9421");
  }
  block.check(app_problem(app));
  return app;
}

std::vector<App> read_apps(const Value& list, const Settings& settings) {
  std::vector<App> apps;
  std::map<std::string, int> lines;
  for (const Value& item : list.items()) {
    apps.push_back(read_app(item, settings));
    if (const auto [first, is_new] = lines.emplace(apps.back().code, item.line()); !is_new) {
      item.fail(concat("the app on line ", std::to_string(first->second),
                       " has the same `app-code`; for two secrets, give one app a list of them"));
    }
  }
  return apps;
}

void read_signature(const Value& block, Policy& policy) {
  block.read({
      {"ttl", into(policy.ttl, duration)},
      {"max-future", into(policy.max_future, duration_or_zero)},
      {"default-with-params", into(policy.default_with_params, boolean)},
      {"algorithm", into(policy.algorithm, header_algorithm)},
      {"params-algorithm", into(policy.params_algorithm, header_algorithm)},
      {"path-optional", into(policy.path_optional, boolean)},
  });
}

void read_dynamic_salt(const Value& block, Policy& policy, std::optional<bool>& store_salts) {
  block.read({
      {"ttl", into(policy.salt_ttl, duration)},
      {"validate-from-database", into(store_salts, boolean)},
      {"algorithm", into(policy.salt_algorithm, header_algorithm)},
  });
}

Mode config_mode(const Value& value) {
  return static_cast<Mode>(choice(value, {"local", "database"}));
}

void read_secret_strategy(const Value& value, Settings& settings) {
  choice(value, {"redis"});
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
      {"config-mode", into(mode, config_mode)},
      {"secret-key-strategy", [&](const Value& value) { read_secret_strategy(value, settings); }},
      {"dynamic-salt-generate-path", into(policy.salt_endpoint, endpoint)},
      {"sign-generate-path", into(policy.sign_endpoint, endpoint)},
      {"dynamic-salt", [&](const Value& value) { read_dynamic_salt(value, policy, store_salts); }},
      {"validate-dynamic-salt-from-database", store_salts_again},
      {"signature", [&](const Value& value) { read_signature(value, policy); }},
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
