#pragma once

#include <iconv.h>

#include <optional>
#include <string>
#include <string_view>

#include "text/strings.hpp"

namespace saltgate::explain {

inline std::string with_lf(std::string_view text) {
  return replace_all(text, "\r\n", "\n");
}

inline std::string with_crlf(std::string_view text) {
  return replace_all(with_lf(text), "\n", "\r\n");
}

/// Converts text between two of iconv's encodings.
class Transcoder {
 public:
  Transcoder(const char* from, const char* to);
  Transcoder(const Transcoder&) = delete;
  Transcoder& operator=(const Transcoder&) = delete;
  ~Transcoder();

  /// Nothing if the text cannot be converted, or the system lacks either encoding.
  std::optional<std::string> convert(std::string_view text);

 private:
  std::optional<iconv_t> handle_;
};

}  // namespace saltgate::explain
