#include "core/method_override.hpp"

#include <algorithm>

#include "core/encoding.hpp"

namespace saltgate {
namespace {

using Kind = BodyType::Kind;

constexpr std::string_view kName = "_method";
constexpr std::size_t kKeptBytes = 64;

}  // namespace

bool is_method_override(std::string_view name) {
  name = take_until(name, '\0');
  name.remove_prefix(std::min(name.size(), name.find_first_not_of(' ')));
  return !name.empty() && contains("_.", name.front()) &&
         equals_ignoring_case(name.substr(1), kName.substr(1));
}

Refusal method_override_refusal() {
  return refuse(Error::ambiguous_request,
                "This path's routes differ by method, so a _method parameter is not allowed; send "
                "the request with the real method.");
}

MethodOverrideSearch::MethodOverrideSearch(Kind kind) : kind_(kind) {
  if (kind == Kind::json) {
    json_ = std::make_unique<JsonNameSearch>(is_method_override);
  }
}

bool MethodOverrideSearch::applies_to(Kind kind) {
  return kind != Kind::absent && kind != Kind::other;
}

bool MethodOverrideSearch::found_in(std::string_view part) {
  if (json_) {
    return json_->found_in(part);
  }
  // Rack reads a body that has no type as a form.
  return std::ranges::any_of(part, [this](char letter) {
    return kind_ == Kind::multipart ? found_in_multipart(letter) : found_in_form(letter);
  });
}

bool MethodOverrideSearch::found_in_form(char letter) {
  if (letter == '&' || letter == ';') {
    recent_.clear();
    inside_ = false;
  } else if (!inside_ && letter != '=' && recent_.size() < kKeptBytes) {
    recent_ += letter;
    // Leading spaces are dropped as they come, so that padding cannot hide the name.
    if (recent_ == "+" || recent_ == " " || recent_ == "%20") {
      recent_.clear();
    }
  } else if (!inside_) {
    inside_ = true;
    std::string_view name = recent_;
    name = name.substr(0, std::min(name.find("%00"), name.find('\0')));
    std::string decoded(name.size(), '\0');
    return is_method_override(percent_decode(name, true, decoded.data()).value_or(""));
  }
  return false;
}

bool MethodOverrideSearch::found_in_multipart(char letter) {
  if (letter == '\\' || letter == '\r') {
    return false;
  }
  if (recent_.size() == 2 * kKeptBytes) {
    recent_.erase(0, kKeptBytes);
  }
  const std::string_view before = recent_;
  const bool found = inside_ && before.size() > kName.size() &&
                     contains(std::string_view("\"'; \t\n\0", 7), letter) &&
                     contains("\"'= \t\n", before[before.size() - kName.size() - 1]) &&
                     is_method_override(before.substr(before.size() - kName.size()));
  recent_ += ascii_lower(letter);
  if (letter == '\n' && recent_.ends_with("\n\n")) {
    inside_ = false;
  } else if (ascii_lower(letter) == 'n' && recent_.ends_with("\ncontent-disposition")) {
    inside_ = true;
  }
  return found;
}

}  // namespace saltgate
