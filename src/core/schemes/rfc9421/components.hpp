#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

#include "core/check.hpp"
#include "core/schemes/rfc9421/request_index.hpp"
#include "saltgate/request.hpp"

// The values of a request's components (RFC 9421, section 2). Each `append_` function returns false
// if the request has no such value.
namespace saltgate {

/// Every line of the header, joined by ", ".
bool append_field(std::string& out, std::span<const Header> headers, std::string_view name);

/// For any derived component but `@query-param`.
bool append_derived(std::string& out, const Request& request, std::string_view name,
                    std::string_view uri_scheme);

std::size_t count_query_parameters(const Request& request);

/// Refuses to cover a header that the upstream would not get as it was checked.
Check check_field_survives(const RequestIndex& request, std::string_view name);

}  // namespace saltgate
