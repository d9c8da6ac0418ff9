#include "config/file/environment.hpp"

#include <algorithm>

#include "model/values/parse.hpp"
#include "text/strings.hpp"

namespace saltgate::config {
namespace {

constexpr int kMostNesting = 16;

/// The length of the placeholder that `text` starts with, braces included.
std::size_t placeholder_length(std::string_view text) {
  int depth = 0;
  for (std::size_t index = 0; index < text.size() && depth <= kMostNesting; ++index) {
    if (text[index] == '{') {
      ++depth;
    } else if (text[index] == '}' && --depth == 0) {
      return index + 1;
    }
  }
  throw model::file_error(
      "a `${` is not closed; if it is meant literally, pass the value in an environment variable");
}

/// The variable that Spring reads for a property: `app.h5-secret` gives APP_H5_SECRET.
std::string variable_name(std::string_view property) {
  std::string name = to_upper(property);
  std::ranges::replace_if(name, std::not_fn(is_alphanumeric), '_');
  return name;
}

std::string resolve(std::string_view inside, bool is_whole_value, const Environment& environment) {
  const bool has_default = contains(inside, ':');
  const std::string name(take_until(inside, ':'));
  if (inside.starts_with('-') || inside.starts_with('?')) {
    throw model::file_error(
        "the shell's `${NAME:-default}` is not read here; write `${NAME:default}`");
  }
  for (const std::string& spelling : {name, variable_name(name)}) {
    if (std::optional<std::string> value = environment(spelling)) {
      return *std::move(value);
    }
  }
  if (has_default) {
    return expand_placeholders(inside, environment);
  }
  // Braces in the middle of a value may be a piece of a secret rather than a name.
  const bool show = !name.empty() && (is_whole_value || name == variable_name(name));
  throw model::file_error(concat("the environment variable ",
                                 show ? variable_name(name) : "in `${...}`",
                                 " is not set; set it, or give a default as in `${NAME:default}`"));
}

}  // namespace

std::string expand_placeholders(std::string_view text, const Environment& environment) {
  const std::size_t whole = text.size();
  std::string out;
  for (std::size_t at = text.find("${"); at != std::string_view::npos; at = text.find("${")) {
    out += text.substr(0, at);
    text.remove_prefix(at);
    const std::size_t length = placeholder_length(text);
    out += resolve(text.substr(2, length - 3), length == whole, environment);
    text.remove_prefix(length);
  }
  return out += text;
}

}  // namespace saltgate::config
