#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <string_view>

#include "core/check.hpp"
#include "messages/requests.hpp"
#include "saltgate/request.hpp"
#include "saltgate/signer.hpp"
#include "text/header_names.hpp"

namespace saltgate {

/// The first value of a header, or null.
inline const std::string* header_of(const OutgoingRequest& request, std::string_view name) {
  const auto found = std::ranges::find_if(request.headers, [&](const auto& header) {
    return equals_ignoring_case(header.first, name);
  });
  return found == request.headers.end() ? nullptr : &found->second;
}

/// Reads a header that must not be repeated. `value` is left empty if there is none.
inline Check read_single_header(std::span<const Header> headers, std::string_view name,
                                std::string_view& value) {
  value = {};
  bool seen = false;
  for (const Header& header : headers) {
    if (!equals_ignoring_case(header.name, name)) {
      continue;
    }
    if (seen) {
      return refuse(Error::ambiguous_request, msg::header_given_twice(name));
    }
    seen = true;
    value = header.value;
  }
  return std::nullopt;
}

/// Refuses a `Connection` header that names one which `is_needed`. That one would be dropped on the
/// way, so the upstream would not get what we checked.
template <typename Predicate>
Check check_connection_header(std::span<const Header> headers, const Predicate& is_needed) {
  for (const Header& header : headers) {
    std::string_view names = equals_ignoring_case(header.name, "Connection") ? header.value : "";
    while (!names.empty()) {
      if (const std::string_view name = trim(take_until(names, ',')); is_needed(name)) {
        return refuse(Error::ambiguous_request,
                      msg::connection_names_needed_header(name_excerpt(name)));
      }
    }
  }
  return std::nullopt;
}

inline Check check_not_hop_by_hop(std::span<const Header> headers, std::string_view name) {
  return check_connection_header(
      headers, [name](std::string_view listed) { return equals_ignoring_case(listed, name); });
}

}  // namespace saltgate
