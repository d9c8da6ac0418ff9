#pragma once

#include <memory>

#include "gateway/call/context.hpp"

namespace saltgate::gateway {

enum class Listener { proxy, forward_auth };

/// A handler that takes one request at a time through its phases.
std::unique_ptr<http::Handler> make_call(Worker& worker, Listener listener);

}  // namespace saltgate::gateway
