#pragma once

#include <algorithm>
#include <string_view>
#include <vector>

#include "core/routing/route_rule.hpp"

// What `saltgate check` warns of. The warnings that several schemes share are here.
namespace saltgate {

struct Weakness {
  bool applies;
  /// Warnings are listed by rank, and each name has one of its own.
  int rank;
  std::string_view name;
  std::string_view message;
};

using Weaknesses = std::vector<Weakness>;

inline bool takes_body(const Route& route) {
  return route.methods.empty() || std::ranges::any_of(route.methods, [](std::string_view method) {
           return method != "GET" && method != "HEAD";
         });
}

inline Weakness replayable_if(bool applies) {
  return {applies, 60, "replayable",
          "A captured request can be sent again until its `ttl` ends. Set `single-use: true`."};
}

enum class SignedParameters { none, encoded, unencoded };

/// `own`, and those of every scheme that signs sorted parameters and no method.
inline Weaknesses with_parameter_weaknesses(const RouteRule& rule, SignedParameters parameters,
                                            Weaknesses own) {
  const bool lax = parameters == SignedParameters::unencoded && !rule.strict;
  const bool body = parameters != SignedParameters::none && takes_body(rule.route);
  const Weaknesses shared = {
      {lax && body, 50, "nested_json_uncovered",
       "Nested JSON and files are not signed, so they can be changed. `strict: true` refuses "
       "them."},
      {true, 100, "method_unsigned",
       "Only `rfc9421` signs the method, so here a signature for one fits the others. List only "
       "the `methods` that are needed."},
      {lax, 110, "fields_can_merge",
       "Values are signed unencoded, so `a=1&b=2` cannot be told from one value that holds `&b=2`. "
       "`strict: true` refuses such values."},
      {body, 120, "query_or_body",
       "The signature does not say whether a parameter was in the query or the body. The upstream "
       "should read both alike."}};
  own.insert(own.end(), shared.begin(), shared.end());
  return own;
}

}  // namespace saltgate
