#pragma once

#include <optional>
#include <string>

#include "saltgate/algorithm.hpp"
#include "saltgate/time.hpp"

namespace saltgate {

/// A team's own sorted-parameter rule. The members are the keys of
/// docs/reference/declared-schemes.md.
struct DeclaredScheme {
  enum class Carrier { params, headers };
  enum class BodyParams { all, form, none };
  enum class Skip { none, empty, falsy };
  enum class Encode { none, rfc3986, form };
  enum class Output { hex, base64 };

  struct Fields {
    std::string app;
    std::string time;
    std::string nonce;
    std::string signature;
  };

  std::string name;
  Carrier carrier = Carrier::params;
  Fields fields;
  /// The one app of a rule whose requests name none; `fields.app` is then empty.
  std::string app;
  /// Whether fields that travel in headers are sorted into `{params}`.
  bool fields_in_params = false;
  /// Unset means `all`, or `none` where the template has `{body-sha256}` or no `{params}`.
  std::optional<BodyParams> body_params;
  /// `kSecond`, or 1 for milliseconds.
  Millis time_unit = kSecond;
  Skip skip = Skip::none;
  Encode encode = Encode::none;
  std::string pair = "{name}={value}";
  std::string join = "&";
  /// The key `template`.
  std::string text_template;
  Algorithm algorithm = Algorithm::hmac_sha256;
  Output output = Output::hex;
};

}  // namespace saltgate
