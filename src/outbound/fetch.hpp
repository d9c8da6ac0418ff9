#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "saltgate/secret.hpp"
#include "saltgate/time.hpp"

namespace saltgate::outbound {

struct Mail {
  std::string from;
  std::vector<std::string> to;
  /// With a login, verified TLS is required whatever `requires_tls` says.
  std::string user;
  Secret password;
  bool requires_tls = true;
  /// For EHLO: a domain name or an address literal.
  std::string greeting;
};

/// A GET or a POST over http or verified https, or a mail. It follows no redirect and uses no
/// proxy.
struct Fetch {
  std::string url;
  /// Each as "Name: value".
  std::vector<std::string> headers;
  /// For the whole exchange, the name's look-up included.
  Millis deadline = 0;
  /// Of the reply. A longer head is a failure; a longer body is left unread.
  std::size_t most_bytes = 0;
  /// Whether its connection may serve other fetches.
  bool shares_connection = true;
  /// Makes it a POST, whose reply's body is kept.
  std::string body;
  /// Sends `body` to an smtp:// or smtps:// URL instead.
  std::optional<Mail> mail;
};

struct Answer {
  /// Zero after a failure.
  int status = 0;
  /// Static text, so it repeats nothing that was sent.
  std::string_view failure;
  std::string body;
  /// A mail server's refusals, as it worded them, each after the recipient if it was for one. A
  /// mail succeeds if any recipient is accepted.
  std::vector<std::string> refusals;
};

}  // namespace saltgate::outbound
