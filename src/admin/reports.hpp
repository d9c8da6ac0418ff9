#pragma once

#include "admin/request.hpp"
#include "admin/response.hpp"

// What the gateway says of itself and of its traffic.
namespace saltgate::admin {

ApiResponse liveness(const ApiRequest& request);
ApiResponse readiness(const ApiRequest& request);
ApiResponse metrics(const ApiRequest& request);
ApiResponse status(const ApiRequest& request);
ApiResponse recent_calls(const ApiRequest& request);
ApiResponse list_refusals(const ApiRequest& request);

/// It may wait for Redis.
ApiResponse usage(const ApiRequest& request);

// These two search for a client's mistake, which takes time.
ApiResponse show_refusal(const ApiRequest& request);
ApiResponse explain_request(const ApiRequest& request);

}  // namespace saltgate::admin
