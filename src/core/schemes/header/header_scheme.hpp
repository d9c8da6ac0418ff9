#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "core/schemes/scheme.hpp"

namespace saltgate {

inline constexpr std::string_view kAppHeader = "Sign-appCode";
inline constexpr std::string_view kSignatureHeader = "Sign-sign";
inline constexpr std::string_view kTimeHeader = "Sign-time";
inline constexpr std::string_view kPathHeader = "Sign-path";

inline constexpr Dialect kHeaderDialect{.skip = Dialect::Skip::empty};
inline constexpr Dialect kJavaHeaderDialect{.skip = Dialect::Skip::empty, .java_numbers = true};

struct HeaderState final : SchemeState {
  /// Set by the issuer, whose callers may choose the formula. Otherwise the route does.
  std::optional<bool> with_params;
  /// How the client wrote the signature that matched.
  const Dialect* dialect = nullptr;
  bool path_left_out = false;
  /// Empty unless the ledger is to compare it.
  Digest content;
};

inline HeaderState& header_state(const Inspection& inspection) {
  return inspection.state<HeaderState>();
}

inline bool with_params(const Inspection& inspection) {
  return header_state(inspection).with_params.value_or(inspection.rule->with_params);
}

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

/// For `explain`: the client used this scheme's formula, with the `sorted` parameters or without.
explain::Change header_formula(const Policy& policy, bool sorted);

const Scheme& header_scheme();

}  // namespace saltgate
