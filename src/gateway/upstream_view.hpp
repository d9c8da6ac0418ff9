#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/verifier.hpp"
#include "saltgate/request.hpp"

// What the upstream gets to see of a request.
namespace saltgate::gateway {

/// Whether a client could use this header to pass for another caller, method or path.
bool is_spoofing_header(std::string_view name);

/// For a verdict whose signature has been proven.
void add_identity_headers(const Verdict& verdict, std::vector<Header>& headers);

/// Replaces `out` with the target, less that query parameter and otherwise byte for byte.
void remove_from_query(std::string_view target, std::string_view name, std::string& out);

}  // namespace saltgate::gateway
