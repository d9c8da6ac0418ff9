#pragma once

#include <cstdint>

#include "cli/demo/orders.hpp"
#include "http/server/server.hpp"

namespace saltgate::cli::demo {

/// The service that the demo protects: the orders API and the page, on a free loopback port.
/// Like any upstream, it knows nothing of signatures and learns the caller from `X-Sign-App`.
class Shop {
 public:
  Shop();

  [[nodiscard]] std::uint16_t port() const { return server_.port(); }

 private:
  Orders orders_;
  http::Server server_;
};

}  // namespace saltgate::cli::demo
