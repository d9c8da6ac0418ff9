#pragma once

#include <cstddef>
#include <string>

#include "core/check.hpp"
#include "outbound/fetch.hpp"
#include "saltgate/request.hpp"

// What is asked of an app's `login-check` URL, and what its answer means.
namespace saltgate::gateway {

inline constexpr std::size_t kMostLoginChecks = 256;

/// Fills in `fetch` with the caller's credentials, and nothing else of theirs.
Check prepare_login_check(const std::string& url, const Request& request, outbound::Fetch& fetch);

Check login_refusal(const outbound::Answer& answer);

}  // namespace saltgate::gateway
