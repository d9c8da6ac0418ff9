#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "saltgate/algorithm.hpp"
#include "saltgate/declared_scheme.hpp"
#include "saltgate/secret.hpp"
#include "saltgate/time.hpp"

namespace saltgate {

/// One of an app's secrets. It verifies up to and including `expires`.
struct Key {
  Secret secret;
  std::optional<Millis> expires;
};

/// Permits, or forbids, the paths that an Ant pattern matches, up to and including `expires`.
struct Grant {
  std::string path;
  bool forbids = false;
  std::optional<Millis> expires;
};

/// A caller.
struct App {
  /// Also its appId or AccessKeyId. Compared exactly.
  std::string code;
  std::string name;
  /// The first signs; all verify.
  std::vector<Key> keys;
  std::vector<Grant> grants;
  bool enabled = true;
  std::optional<Millis> expires;
  std::optional<std::int64_t> daily_limit;
  /// Empty means the app's code.
  std::string channel_id;
  /// For the `appid` and `accesskey` schemes.
  Algorithm algorithm = Algorithm::md5;
  /// Whether anyone may be issued signatures in this app's name.
  bool front_end = false;
  /// Browser origins, in lower case and without a default port: "https://shop.example.com".
  std::vector<std::string> origins;
  /// For `rfc9421`: an Ed25519 key, as PEM or in Base64. An app that has one needs no secret.
  std::string public_key;
  /// A URL that must approve the caller's Cookie and Authorization before anything is issued.
  std::string login_check;
};

/// What a front end must do to be issued a signature for a route.
enum class Level { backend, basic, standard, high };

/// What is asked of requests to a path. A setting left unset comes from the level, else the Policy.
struct Route {
  /// An Ant pattern: `?`, `*`, `**`, `{name}`.
  std::string path;
  /// Upper case. Empty means all.
  std::vector<std::string> methods;
  /// "rfc9421", "header", "appid", "accesskey"; or "none" alone, for an open route.
  std::vector<std::string> schemes = {"header"};
  bool enabled = true;
  std::optional<Level> level;
  std::optional<bool> with_params;
  std::optional<bool> single_use;
  std::optional<bool> strict;
  std::optional<Millis> ttl;
  Secret fixed_salt;
  bool sign_response = true;
  bool hide_credentials = false;
  /// Calls a minute, all apps together.
  std::optional<std::int64_t> rate_limit;
  /// "http://host:port"; empty means the gateway's own upstream.
  std::string upstream;
};

/// Settings common to all routes.
struct Policy {
  // The `header` scheme.
  Millis ttl = 30 * kMinute;
  Millis max_future = kMinute;
  bool default_with_params = false;
  Algorithm algorithm = Algorithm::sha256;
  Algorithm params_algorithm = Algorithm::sm3;
  bool path_optional = false;

  // Issuing to front ends.
  Millis salt_ttl = kDay;
  bool store_salts = false;
  Algorithm salt_algorithm = Algorithm::sha256;
  std::string salt_endpoint = "/api/sign/dynamic-salt-generate";
  std::string sign_endpoint = "/api/sign/generate";

  // What a signed request may hold.
  std::size_t max_body_bytes = std::size_t{1024} * 1024;
  std::size_t max_parameters = 1000;
  std::size_t max_json_depth = 64;

  /// Further schemes that routes may name.
  std::vector<DeclaredScheme> schemes;
};

}  // namespace saltgate
