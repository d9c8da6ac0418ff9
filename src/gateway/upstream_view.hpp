#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "core/verify/verifier.hpp"
#include "saltgate/request.hpp"
#include "text/header_names.hpp"

// What the upstream gets to see of a request.
namespace saltgate::gateway {

inline constexpr auto kIdentityHeaders = std::to_array<std::string_view>(
    {"X-Sign-App", "X-Sign-Scheme", "X-Sign-Route", "X-Sign-Channel"});

/// For a verdict whose signature has been proven.
void add_identity_headers(const Verdict& verdict, std::vector<Header>& headers);

/// Replaces `out` with the target, less that query parameter and otherwise byte for byte.
void remove_from_query(std::string_view target, std::string_view name, std::string& out);

}  // namespace saltgate::gateway
