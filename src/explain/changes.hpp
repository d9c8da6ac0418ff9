#pragma once

#include <functional>
#include <string_view>
#include <utility>
#include <vector>

#include "explain/diagnosis.hpp"
#include "explain/recipe.hpp"

namespace saltgate::explain {

/// A known mistake, as a small change to a recipe.
struct Change {
  /// What it changes. No client has two changes of one aspect.
  enum class Aspect {
    algorithm,
    order,
    encoding,
    escapes,
    empty,
    zero,
    null,
    booleans,
    numbers,
    nested,
    sources,
    signature,
    path,
    text,
    style,
    secret,
    secret_end,
    charset,
    time,
    scheme,
  };

  Aspect aspect;
  Mistake mistake;
  std::function<void(Recipe&)> apply;
};

/// The mistakes that a client of the `right` recipe could make. Where two have the same effect, the
/// earlier is the likelier. They point into the request and the app.
std::vector<Change> known_changes(const Inspection& inspection, const Recipe& right, const App& app,
                                  Millis now);

/// The part of those that concerns parameters.
std::vector<Change> parameter_changes(const Recipe& right);

Mistake retired_secret();
Mistake secret_ending_in(std::string_view what);

/// A change that sets one member of the recipe.
template <typename Member, typename Value>
Change setting(Change::Aspect aspect, Member Recipe::* member, Value value, Mistake mistake) {
  return {aspect, std::move(mistake),
          [member, value = std::move(value)](Recipe& recipe) { recipe.*member = value; }};
}

}  // namespace saltgate::explain
