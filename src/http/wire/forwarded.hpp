#pragma once

#include <span>
#include <string>
#include <string_view>

#include "base/network.hpp"
#include "saltgate/request.hpp"

namespace saltgate::http {

/// What trusted proxies say of a request. A member is empty where they say nothing.
struct Forwarded {
  std::string address;
  /// "http" or "https".
  std::string_view scheme;

  /// Whether the peer is a trusted proxy.
  [[nodiscard]] bool is_trusted() const { return !address.empty(); }
};

/// Each proxy adds its caller to the right of `X-Forwarded-For`, so the list is believed from the
/// right up to the first address that is no trusted proxy. Anyone could have written the rest.
Forwarded read_forwarded(std::string_view peer, std::span<const Header> fields,
                         std::span<const Network> proxies);

}  // namespace saltgate::http
