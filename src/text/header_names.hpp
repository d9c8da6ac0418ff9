#pragma once

#include <algorithm>
#include <array>
#include <initializer_list>
#include <span>
#include <string_view>

#include "saltgate/request.hpp"
#include "text/strings.hpp"

// The names of headers, and which of them a back end could take for others.
namespace saltgate {

/// The first value of a header, or an empty view.
inline std::string_view find_header(std::span<const Header> headers, std::string_view name) {
  for (const Header& header : headers) {
    if (equals_ignoring_case(header.name, name)) {
      return header.value;
    }
  }
  return {};
}

template <typename Names = std::initializer_list<std::string_view>>
bool is_any_header(std::string_view name, const Names& names) {
  return std::ranges::any_of(names, [&](auto known) { return equals_ignoring_case(name, known); });
}

/// Whether a CGI-style back end, which reads `App_Id` as `App-Id`, takes two names for one.
inline bool is_same_header(std::string_view first, std::string_view second) {
  return std::ranges::equal(first, second, [](char a, char b) {
    return is_alphanumeric(a) ? ascii_lower(a) == ascii_lower(b) : !is_alphanumeric(b);
  });
}

/// Whether a header or media type may have this name (RFC 9110's `token`).
constexpr bool is_token(std::string_view text) {
  return is_made_of(text, "!#$%&'*+-.^_`|~");
}

/// CGI-style back ends read `X_Sign_App`, and some `X.Sign.App`, as `X-Sign-App`.
inline bool starts_like(std::string_view name, std::string_view start) {
  return is_same_header(start, name.substr(0, start.size()));
}

/// Whether a back end could take this name for one of those.
inline bool reads_like_any(std::string_view name, std::span<const std::string_view> known) {
  return std::ranges::any_of(known,
                             [&](std::string_view each) { return is_same_header(each, name); });
}

/// Whether a client could use this header to pass for another caller, method or path.
inline bool is_spoofing_header(std::string_view name) {
  constexpr auto kOverrides =
      std::to_array<std::string_view>({"x-http-method-override", "x-http-method",
                                       "x-method-override", "x-original-url", "x-rewrite-url"});
  if (starts_like(name, "x-")) {
    return starts_like(name, "x-sign-") || reads_like_any(name, kOverrides);
  }
  // Another spelling of a header that we checked.
  return (starts_like(name, "sign-") || starts_like(name, "content-")) && !is_made_of(name, "-");
}

}  // namespace saltgate
