#pragma once

#include <memory>

#include "base/event_loop.hpp"
#include "gateway/gateway.hpp"
#include "http/exchange.hpp"

namespace saltgate::admin {

/// Takes each request to the admin listener through the token check to its endpoint.
std::unique_ptr<http::Service> make_service(const gateway::Gateway& gateway, EventLoop& loop);

}  // namespace saltgate::admin
