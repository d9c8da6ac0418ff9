#pragma once

#include <array>
#include <string_view>

#include "core/schemes/scheme.hpp"

namespace saltgate {

inline constexpr std::string_view kAppHeader = "Sign-appCode";
inline constexpr std::string_view kSignatureHeader = "Sign-sign";
inline constexpr std::string_view kTimeHeader = "Sign-time";
inline constexpr std::string_view kPathHeader = "Sign-path";

inline constexpr Dialect kHeaderDialect{.skip = Dialect::Skip::empty};
inline constexpr Dialect kJavaHeaderDialect{.skip = Dialect::Skip::empty, .java_numbers = true};

/// The `header` scheme's string to sign, in parts.
constexpr std::array<std::string_view, 5> header_message(std::string_view pairs,
                                                         const Credentials& credentials,
                                                         std::string_view secret) {
  return {pairs, credentials.app, secret, credentials.path, credentials.time};
}

inline Algorithm header_algorithm(const Policy& policy, bool with_params) {
  return with_params ? policy.params_algorithm : policy.algorithm;
}

/// Whether the route holds an issued signature to the content that it was issued for.
inline bool binds_content(const RouteRule& rule) {
  return rule.single_use && rule.with_params && rule.level != Level::backend;
}

/// For a path that has variables but is not the template of the route that it meets.
LocalizedRefusal undeclared_template(std::string_view path);

const Scheme& header_scheme();

}  // namespace saltgate
