#include "core/schemes/registry.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>

#include "core/schemes/declared/declaration.hpp"
#include "core/schemes/declared/sorted_scheme.hpp"
#include "core/schemes/header/header_scheme.hpp"
#include "core/schemes/rfc9421/rfc9421_scheme.hpp"

namespace saltgate {
namespace {

std::span<const Scheme* const> built_in_schemes() {
  static const auto schemes = std::to_array<const Scheme*>({
      &header_scheme(),
      &appid_scheme(),
      &accesskey_scheme(),
      &rfc9421_scheme(),
  });
  return schemes;
}

const Scheme* find_among(std::span<const Scheme* const> schemes, std::string_view name) {
  const auto found = std::ranges::find_if(
      schemes, [&](const Scheme* scheme) { return scheme->traits().name == name; });
  return found == schemes.end() ? nullptr : *found;
}

}  // namespace

const Scheme* find_scheme(std::string_view name) {
  return find_among(built_in_schemes(), name);
}

std::string scheme_names(std::span<const DeclaredScheme> declared) {
  std::string names;
  for (const Scheme* scheme : built_in_schemes()) {
    append(names, names.empty() ? "" : ", ", scheme->traits().name);
  }
  for (const DeclaredScheme& scheme : declared) {
    append(names, ", ", scheme.name);
  }
  return names;
}

SchemeTable::SchemeTable(std::span<const DeclaredScheme> declared)
    : all_(built_in_schemes().begin(), built_in_schemes().end()) {
  for (const DeclaredScheme& each : declared) {
    try {
      auto scheme = std::make_unique<const SortedScheme>(rule_of(each));
      require(find(each.name) == nullptr, "it is declared twice; rename one");
      all_.push_back(declared_.emplace_back(std::move(scheme)).get());
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument(concat("the scheme ", excerpt(each.name), ": ", error.what()));
    }
  }
}

const Scheme* SchemeTable::find(std::string_view name) const {
  return find_among(all_, name);
}

}  // namespace saltgate
