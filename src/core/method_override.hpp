#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "core/body_type.hpp"
#include "core/check.hpp"
#include "core/json_reader.hpp"

// Many frameworks let a `_method` parameter replace the request's method. Where our routes differ
// by method, that would reach a handler whose route we never checked.
namespace saltgate {

/// Also true of the spellings that PHP turns into `_method`.
bool is_method_override(std::string_view name);

Refusal method_override_refusal();

/// Looks for the parameter in a query or a body that arrives in parts, so that a body which is not
/// signed can still be streamed.
class MethodOverrideSearch {
 public:
  explicit MethodOverrideSearch(BodyType::Kind kind);

  /// Whether a body of this kind can hold parameters at all.
  static bool applies_to(BodyType::Kind kind);
  bool found_in(std::string_view part);

 private:
  bool found_in_form(char letter);
  bool found_in_multipart(char letter);

  BodyType::Kind kind_;
  std::unique_ptr<JsonNameSearch> json_;
  /// The form name being read, or the last few bytes of the multipart body.
  std::string recent_;
  /// In a form's value, or in the headers of a multipart part.
  bool inside_ = false;
};

}  // namespace saltgate
