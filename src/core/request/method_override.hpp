#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "core/check.hpp"
#include "core/request/body_type.hpp"

// Many frameworks let a `_method` parameter replace the request's method. Where our routes differ
// by method, that would reach a handler whose route we never checked.
namespace saltgate {

/// Also true of the spellings that PHP turns into `_method`.
bool is_method_override(std::string_view name);

LocalizedRefusal method_override_refusal();

/// Looks for the parameter in a query or a body that arrives in parts, so that a body which is not
/// signed can still be streamed. It never gives up on broken input, which some back end may
/// forgive.
class MethodOverrideSearch {
 public:
  /// Searches in every way that some framework reads a body of this type.
  explicit MethodOverrideSearch(const BodyType& type);

  [[nodiscard]] bool applies() const { return as_form_ || as_json_ || as_multipart_; }
  bool found_in(std::string_view part);

 private:
  struct Form {
    bool found_at(char letter);

    std::string name;
    bool in_value = false;
  };

  struct Json {
    bool found_at(char letter);

    /// The start of the latest string, with its escapes.
    std::string text;
    std::size_t depth = 0;
    bool in_string = false;
    bool escaped = false;
  };

  struct Multipart {
    bool found_at(char letter);

    std::string recent;
    bool in_headers = false;
  };

  Form form_;
  Json json_;
  Multipart multipart_;
  bool as_form_;
  bool as_json_;
  bool as_multipart_;
};

}  // namespace saltgate
