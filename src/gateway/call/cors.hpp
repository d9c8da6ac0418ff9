#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "gateway/call/context.hpp"

namespace saltgate::gateway {

/// Whether this is a preflight from an origin that some app lists.
bool is_known_preflight(const Context& call);
void answer_preflight(const Context& call, std::vector<Header>& headers);

/// Adds what lets a page at the request's `Origin` read the answer, if it may. An accepted
/// request's own app decides; with no app, such as for a refusal, any app's `origins` will do.
void add_cors_headers(const Context& call, const Caller* accepted_app, bool with_cookies,
                      std::vector<Header>& headers);

/// Whether the upstream's header would repeat a permission that is among ours.
bool repeats_cors_header(std::string_view name, std::span<const Header> ours);

}  // namespace saltgate::gateway
