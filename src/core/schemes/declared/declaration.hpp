#pragma once

#include <span>
#include <string>

#include "core/schemes/declared/sorted_scheme.hpp"
#include "saltgate/declared_scheme.hpp"

namespace saltgate {

/// Throws std::invalid_argument, with cause and cure, for a faulty or unsafe declaration.
SortedRule rule_of(const DeclaredScheme& declared);

/// Why a route cannot be as strict as it says under the schemes that it names, or an empty string.
std::string strictness_problem(const Route& route, std::span<const DeclaredScheme> declared);

/// What a declaration leaves open, given the routes and apps beside it.
Weaknesses weaknesses_of(const DeclaredScheme& declared, std::span<const Route> routes,
                         std::span<const App> apps);

}  // namespace saltgate
