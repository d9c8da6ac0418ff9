#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "core/text.hpp"

// Header names that a back end could take for others.
namespace saltgate {

/// CGI-style back ends read `X_Sign_App`, and some `X.Sign.App`, as `X-Sign-App`.
constexpr bool starts_like(std::string_view name, std::string_view lower_case) {
  return name.size() >= lower_case.size() &&
         std::equal(lower_case.begin(), lower_case.end(), name.begin(), [](char wanted, char sent) {
           return is_alphanumeric(wanted) ? wanted == ascii_lower(sent) : !is_alphanumeric(sent);
         });
}

constexpr bool reads_like(std::string_view name, std::string_view lower_case) {
  return name.size() == lower_case.size() && starts_like(name, lower_case);
}

/// Whether a client could use this header to pass for another caller, method or path.
inline bool is_spoofing_header(std::string_view name) {
  constexpr auto kOverrides =
      std::to_array<std::string_view>({"x-http-method-override", "x-http-method",
                                       "x-method-override", "x-original-url", "x-rewrite-url"});
  if (starts_like(name, "x-")) {
    return starts_like(name, "x-sign-") ||
           std::ranges::any_of(kOverrides, [&](auto known) { return reads_like(name, known); });
  }
  // Another spelling of a header that we checked.
  return (starts_like(name, "sign-") || starts_like(name, "content-")) &&
         !std::ranges::all_of(name, [](char c) { return is_alphanumeric(c) || c == '-'; });
}

}  // namespace saltgate
