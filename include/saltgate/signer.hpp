#pragma once

#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "saltgate/algorithm.hpp"
#include "saltgate/declared_scheme.hpp"
#include "saltgate/secret.hpp"
#include "saltgate/time.hpp"

namespace saltgate {

/// A request that is about to be sent. It owns its text.
struct OutgoingRequest {
  std::string method = "GET";
  /// Path and query, already percent-encoded.
  std::string target;
  std::vector<std::pair<std::string, std::string>> headers;
  std::string body;
};

struct SignerOptions {
  /// "rfc9421", "header", "appid" or "accesskey".
  std::string scheme = "accesskey";
  std::string app;
  Secret secret;
  /// `accesskey`: empty means the app's code.
  std::string channel;
  /// Unset means the scheme's default.
  std::optional<Algorithm> algorithm;
  /// `header`: whether the route has `with-params`.
  bool with_params = false;
  /// `header`: the route's template to sign; empty means each request's own path.
  std::string path_template;
  Clock clock = system_time;
  /// Unset means 16 random bytes, in hex.
  std::function<std::string()> nonce;
  /// Further schemes that `scheme` may name.
  std::vector<DeclaredScheme> schemes;
  /// `rfc9421`: an Ed25519 key as unencrypted PEM, to sign with in place of `secret`.
  Secret private_key;
};

/// The options or the request cannot be signed; `what()` gives cause and cure.
class SigningError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// Signs requests in one app's name. Safe to share between threads.
class Signer {
 public:
  /// Throws SigningError for an unknown scheme, an empty app, or no usable secret or private key.
  explicit Signer(SignerOptions options);

  /// The same request with the signing fields added: as headers under `rfc9421` and `header`,
  /// else to the query. The body is left as it is. Throws SigningError if it cannot be signed.
  [[nodiscard]] OutgoingRequest sign(OutgoingRequest request) const;

  /// Whether `body` is an `appid` response, signed with this secret, to the signed request `sent`.
  [[nodiscard]] bool verify_response(const OutgoingRequest& sent, std::string_view body) const;

 private:
  SignerOptions options_;
};

}  // namespace saltgate
