#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "saltgate/secret.hpp"

namespace saltgate::store::redis {

struct Url {
  /// An IPv6 address has no brackets here.
  std::string host;
  std::uint16_t port = 6379;
  int database = 0;
  /// Empty for Redis's default user.
  std::string user;
  Secret password;

  /// "host:port/database", for messages.
  [[nodiscard]] std::string describe() const;
};

/// Reads `redis://[[user]:password@]host[:port][/database]`. Throws std::invalid_argument, whose
/// text goes on from the setting's name ("must be …") and quotes no part of the URL.
Url parse_url(std::string_view text);

}  // namespace saltgate::store::redis
