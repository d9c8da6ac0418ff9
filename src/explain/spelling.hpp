#pragma once

#include <iconv.h>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "core/schemes/recipe.hpp"

// How other languages and systems write values and text.
namespace saltgate::explain {

/// Text that is no number stays as it is.
std::string respell_number(std::string_view number, Numbers style);

/// Compact JSON with a space after each `,` and `:`, as Python writes it.
std::string spaced_json(std::string_view compact, bool ascii_only);

void lower_escapes(std::string& encoded);

/// Converts text between two of iconv's encodings.
class Transcoder {
 public:
  Transcoder(const char* from, const char* to);

  /// Nothing if the text cannot be converted, or the system lacks either encoding.
  std::optional<std::string> convert(std::string_view text);

 private:
  std::unique_ptr<void, int (*)(iconv_t)> handle_{nullptr, iconv_close};
};

}  // namespace saltgate::explain
