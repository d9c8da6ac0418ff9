#include "core/schemes/registry.hpp"

#include <array>

#include "core/schemes/header_scheme.hpp"
#include "core/schemes/presets.hpp"

namespace saltgate {
namespace {

auto all_schemes() {
  return std::to_array<const Scheme*>({&header_scheme(), &appid_scheme(), &accesskey_scheme()});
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

std::string scheme_names() {
  std::string names;
  for (const Scheme* scheme : all_schemes()) {
    append(names, names.empty() ? "" : ", ", scheme->traits().name);
  }
  return names;
}

}  // namespace saltgate
