#include "core/request/method_override.hpp"

#include <algorithm>

#include "messages/requests.hpp"
#include "text/encoding.hpp"

namespace saltgate {
namespace {

constexpr std::string_view kName = "_method";
constexpr std::size_t kKeptBytes = 64;

std::string without_ascii_escapes(std::string_view json) {
  std::string plain;
  while (!json.empty()) {
    const bool escape = json.size() >= 6 && json.starts_with("\\u00");
    plain += escape ? static_cast<char>(hex_byte(json[4], json[5])) : json.front();
    json.remove_prefix(escape ? 6 : 1);
  }
  return plain;
}

}  // namespace

bool is_method_override(std::string_view name) {
  name = take_until(name, '\0');
  name.remove_prefix(std::min(name.size(), name.find_first_not_of(' ')));
  return !name.empty() && contains("_.", name.front()) &&
         equals_ignoring_case(name.substr(1), kName.substr(1));
}

LocalizedRefusal method_override_refusal() {
  return refuse(Error::ambiguous_request, msg::method_override_refused());
}

// Rack reads a body with no type as a form, and Laravel any type that mentions JSON as that.
MethodOverrideSearch::MethodOverrideSearch(const BodyType& type) {
  using enum BodyType::Kind;
  const bool mentions_json = contains_ignoring_case(type.media_type, "json") ||
                             contains_ignoring_case(type.attributes, "json");
  as_form_ = type.kind == form || type.kind == untyped;
  as_json_ = type.kind == untyped || (type.kind != absent && mentions_json);
  as_multipart_ = type.kind != absent && starts_with_ignoring_case(type.media_type, "multipart/");
}

bool MethodOverrideSearch::found_in(std::string_view part) {
  return std::ranges::any_of(part, [this](char letter) {
    return (as_form_ && form_.found_at(letter)) || (as_json_ && json_.found_at(letter)) ||
           (as_multipart_ && multipart_.found_at(letter));
  });
}

bool MethodOverrideSearch::Json::found_at(char letter) {
  // Without its zero bytes, UTF-16 reads as ASCII.
  if (letter == '\0') {
    return false;
  }
  if (in_string) {
    in_string = escaped || letter != '"';
    escaped = !escaped && letter == '\\';
    if (in_string && text.size() < kKeptBytes) {
      text += letter;
    }
    return false;
  }
  if (letter == '"') {
    in_string = true;
    text.clear();
  } else if (letter == '{' || letter == '[') {
    ++depth;
  } else if ((letter == '}' || letter == ']') && depth > 0) {
    --depth;
  }
  if (letter != ':' || depth > 1 || text.empty()) {
    return false;
  }
  // A string is judged once, however many colons follow it.
  const bool found = is_method_override(without_ascii_escapes(text));
  text.clear();
  return found;
}

bool MethodOverrideSearch::Form::found_at(char letter) {
  if (letter == '&' || letter == ';') {
    name.clear();
    in_value = false;
  } else if (!in_value && letter != '=' && name.size() < kKeptBytes) {
    name += letter;
    // Leading spaces are dropped as they come, so that padding cannot hide the name.
    if (name == "+" || name == " " || name == "%20") {
      name.clear();
    }
  } else if (!in_value) {
    in_value = true;
    name.resize(std::min({name.size(), name.find("%00"), name.find('\0')}));
    std::string decoded(name.size(), '\0');
    return is_method_override(percent_decode(name, true, decoded.data()).value_or(""));
  }
  return false;
}

bool MethodOverrideSearch::Multipart::found_at(char letter) {
  if (letter == '\\' || letter == '\r') {
    return false;
  }
  if (recent.size() == 2 * kKeptBytes) {
    recent.erase(0, kKeptBytes);
  }
  const std::string_view before = recent;
  const bool found = in_headers && before.size() > kName.size() &&
                     contains(std::string_view("\"'; \t\n\0", 7), letter) &&
                     contains("\"'= \t\n", before[before.size() - kName.size() - 1]) &&
                     is_method_override(before.substr(before.size() - kName.size()));
  recent += ascii_lower(letter);
  if (letter == '\n' && recent.ends_with("\n\n")) {
    in_headers = false;
  } else if (ascii_lower(letter) == 'n' && recent.ends_with("\ncontent-disposition")) {
    in_headers = true;
  }
  return found;
}

}  // namespace saltgate
