#pragma once

#include <string_view>

#include "core/schemes/scheme.hpp"
#include "explain/diagnosis.hpp"

namespace saltgate::explain {

inline constexpr std::string_view kSecretMask = "<secret>";

/// For `header` and the sorted schemes: fills in the algorithm and the string to sign and, while
/// the signature is `unexplained`, looks for the fewest known mistakes that reproduce it.
void search_recipes(const Inspection& inspection, const Scheme& scheme, const App& app,
                    const Circumstances& circumstances, Diagnosis& diagnosis);

/// The same for `rfc9421`.
void search_message(Inspection& inspection, const App& app, const Circumstances& circumstances,
                    Diagnosis& diagnosis);

}  // namespace saltgate::explain
