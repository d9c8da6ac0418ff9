#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "saltgate/declared_scheme.hpp"

// Tells by their names which parts of a request must not be shown.
namespace saltgate::monitor {

struct ConfidentialField {
  std::string name;
  /// As it was sent; it points into the text that was searched.
  std::string_view value;
  /// A signature or salt, not a password.
  bool signs = false;
};

/// Cookies, and whatever is named like a key, a token or a password.
bool is_credential_header(std::string_view name);
bool names_signature(std::string_view name, std::span<const DeclaredScheme> schemes);

/// Searches a query, a form, JSON, XML or multipart, at any depth. The text may be broken or cut
/// short, so nothing is parsed strictly, and a doubtful value is taken to be longer. A text whose
/// values overlap too much to be searched in linear time is one value, with no name.
std::vector<ConfidentialField> find_confidential_fields(std::string_view text,
                                                        std::span<const DeclaredScheme> schemes);

/// Text with its `%XX` and JSON's escapes of visible characters undone, and all else left alone.
struct Unescaped {
  explicit Unescaped(std::string_view escaped);

  std::string text;
  /// Where each byte, and the end, was in the escaped text.
  std::vector<std::size_t> origins;
};

}  // namespace saltgate::monitor
