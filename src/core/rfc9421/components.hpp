#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "core/check.hpp"
#include "saltgate/request.hpp"

// The values of a request's components (RFC 9421, section 2). Each `append_` function returns false
// if the request has no such value.
namespace saltgate {

/// Every line of the header, joined by ", ".
bool append_field(std::string& out, const Request& request, std::string_view name);

/// For any derived component but `@query-param`.
bool append_derived(std::string& out, const Request& request, std::string_view name,
                    std::string_view uri_scheme);

/// `name` is percent-encoded. A repeated parameter has no value.
bool append_query_parameter(std::string& out, const Request& request, std::string_view name);
std::size_t count_query_parameters(const Request& request);

/// Refuses to cover a header that the upstream would not get as it was checked.
Check check_field_survives(const Request& request, std::string_view name);

}  // namespace saltgate
