#include "core/routing/route_check.hpp"

#include <algorithm>

#include "core/schemes/registry.hpp"
#include "messages/values.hpp"
#include "model/validation.hpp"
#include "text/header_names.hpp"
#include "text/strings.hpp"

namespace saltgate {

Message schemes_problem(std::span<const std::string> names,
                        std::span<const DeclaredScheme> declared) {
  for (const std::string& name : names) {
    if (name == kNoScheme && names.size() > 1) {
      return msg::value_none_beside_scheme();
    }
    if (name != kNoScheme && find_scheme(name) == nullptr &&
        std::ranges::count(declared, name, &DeclaredScheme::name) == 0) {
      return msg::value_unknown_scheme(excerpt(name), scheme_names(declared));
    }
  }
  return names.empty() ? msg::value_no_scheme() : Message();
}

std::string route_problem(const Route& route, std::span<const DeclaredScheme> declared) {
  if (std::string problem = pattern_problem(route.path); !problem.empty()) {
    return problem;
  }
  for (const std::string& method : route.methods) {
    if (!is_token(method) || method != to_upper(method)) {
      return concat(excerpt(method), " is no HTTP method; write one such as GET, in upper case");
    }
  }
  return schemes_problem(route.schemes, declared).english();
}

}  // namespace saltgate
