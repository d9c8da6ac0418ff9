#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/schemes/scheme.hpp"

namespace saltgate {

/// What an open route names in place of a scheme.
inline constexpr std::string_view kNoScheme = "none";

/// A built-in scheme, or null.
const Scheme* find_scheme(std::string_view name);

/// "header, appid, ...", for messages.
std::string scheme_names(std::span<const DeclaredScheme> declared = {});

/// The built-in schemes, and those that one configuration declares.
class SchemeTable {
 public:
  /// Throws std::invalid_argument for a faulty or unsafe declaration, or a repeated name.
  explicit SchemeTable(std::span<const DeclaredScheme> declared);

  /// Null for an unknown name.
  [[nodiscard]] const Scheme* find(std::string_view name) const;

  /// The built-in ones come first.
  [[nodiscard]] std::span<const Scheme* const> all() const { return all_; }

 private:
  std::vector<const Scheme*> all_;
  std::vector<std::unique_ptr<const Scheme>> declared_;
};

}  // namespace saltgate
