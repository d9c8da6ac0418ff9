#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/check.hpp"
#include "saltgate/request.hpp"

// The values of a request's components (RFC 9421, section 2). Each `append_` function returns false
// if the request has no such value.
namespace saltgate {

/// Finds the parts of a request that components name, without reading all of it for each.
class RequestIndex {
 public:
  RequestIndex(const Request& request, std::size_t components);

  /// A few headers, in the order sent, among which are all that could be taken for this one.
  [[nodiscard]] std::span<const Header> headers_like(std::string_view name) const;

  /// `name` is percent-encoded. False if the parameter is absent or repeated, or cannot be decoded.
  bool append_query_parameter(std::string& out, std::string_view name);

 private:
  bool read_query();

  const Request& request_;
  /// Empty where the components are so few that sorting would cost more than it saves.
  std::vector<Header> sorted_headers_;
  /// Sorted once it is needed: each name encoded anew, and its value as sent.
  std::vector<std::pair<std::string, std::string_view>> query_;
};

/// Every line of the header, joined by ", ".
bool append_field(std::string& out, std::span<const Header> headers, std::string_view name);

/// For any derived component but `@query-param`.
bool append_derived(std::string& out, const Request& request, std::string_view name,
                    std::string_view uri_scheme);

std::size_t count_query_parameters(const Request& request);

/// Refuses to cover a header that the upstream would not get as it was checked.
Check check_field_survives(const RequestIndex& request, std::string_view name);

}  // namespace saltgate
