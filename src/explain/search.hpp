#pragma once

#include <string_view>
#include <vector>

#include "core/schemes/scheme.hpp"
#include "explain/diagnosis.hpp"

// The steps of `diagnose`.
namespace saltgate::explain {

inline constexpr std::string_view kSecretMask = "<secret>";

/// The mistakes that a client of these recipes could make. Where two have the same effect, the
/// earlier is the likelier. They point into the request and the app.
std::vector<Change> known_changes(const Inspection& inspection, const Recipes& recipes,
                                  const App& app, Millis now);

/// For a scheme that has recipes: fills in the algorithm and the string to sign and, while the
/// signature is `unexplained`, looks for the fewest known mistakes that reproduce it.
void search_recipes(const Inspection& inspection, const Scheme& scheme, const App& app,
                    const Circumstances& circumstances, Diagnosis& diagnosis);

/// Adds what is wrong with the request's time, as far as the evidence goes.
void diagnose_clock(const Inspection& inspection, const Scheme& scheme,
                    const Circumstances& circumstances, Diagnosis& diagnosis);

}  // namespace saltgate::explain
