#include "core/schemes/registry.hpp"

#include <array>
#include <stdexcept>

#include "core/schemes/declared/declaration.hpp"
#include "core/schemes/declared/presets.hpp"
#include "core/schemes/header/header_scheme.hpp"
#include "core/schemes/rfc9421/rfc9421_scheme.hpp"

namespace saltgate {
namespace {

auto all_schemes() {
  return std::to_array<const Scheme*>(
      {&header_scheme(), &appid_scheme(), &accesskey_scheme(), &rfc9421_scheme()});
}

}  // namespace

const Scheme* find_scheme(std::string_view name) {
  for (const Scheme* scheme : all_schemes()) {
    if (scheme->traits().name == name) {
      return scheme;
    }
  }
  return nullptr;
}

std::string scheme_names(std::span<const DeclaredScheme> declared) {
  std::string names;
  for (const Scheme* scheme : all_schemes()) {
    append(names, names.empty() ? "" : ", ", scheme->traits().name);
  }
  for (const DeclaredScheme& scheme : declared) {
    append(names, ", ", scheme.name);
  }
  return names;
}

SchemeTable::SchemeTable(std::span<const DeclaredScheme> declared) {
  for (const DeclaredScheme& each : declared) {
    try {
      auto scheme = std::make_unique<const SortedScheme>(rule_of(each));
      if (find(each.name) != nullptr) {
        throw std::invalid_argument("it is declared twice; rename one");
      }
      declared_.push_back(std::move(scheme));
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument(concat("the scheme ", excerpt(each.name), ": ", error.what()));
    }
  }
}

const Scheme* SchemeTable::find(std::string_view name) const {
  for (const std::unique_ptr<const Scheme>& scheme : declared_) {
    if (scheme->traits().name == name) {
      return scheme.get();
    }
  }
  return find_scheme(name);
}

}  // namespace saltgate
