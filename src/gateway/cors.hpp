#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "core/routing/directory.hpp"
#include "saltgate/request.hpp"

namespace saltgate::gateway {

/// The request's `Origin` if pages there may read the answer, else empty. An accepted request's own
/// app decides; with no app, such as for a refusal, any app's `origins` will do.
std::string_view allowed_origin(const Directory& directory, const Request& request,
                                const Caller* accepted_app);

bool is_preflight(const Request& request);

/// Adds what lets a page at an allowed origin read an answer.
void add_cors_headers(std::string_view origin, bool with_cookies, std::vector<Header>& headers);
void add_preflight_headers(const Request& preflight, std::vector<Header>& headers);

/// Whether the upstream's header would repeat a permission that is among ours.
bool repeats_cors_header(std::string_view name, std::span<const Header> ours);

}  // namespace saltgate::gateway
