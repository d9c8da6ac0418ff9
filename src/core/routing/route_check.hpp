#pragma once

#include <span>
#include <string>

#include "saltgate/policy.hpp"
#include "text/message.hpp"

// What a route may name depends on the schemes, which the model does not know. Each function
// returns cause and cure, or nothing when all is well.
namespace saltgate {

Message schemes_problem(std::span<const std::string> names,
                        std::span<const DeclaredScheme> declared);

/// Looks at the pattern, the methods and the schemes.
std::string route_problem(const Route& route, std::span<const DeclaredScheme> declared = {});

}  // namespace saltgate
