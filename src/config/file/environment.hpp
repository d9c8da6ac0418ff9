#pragma once

#include <cstdlib>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace saltgate::config {

/// Gives a variable's value, or nothing if it is not set.
using Environment = std::function<std::optional<std::string>(const std::string& name)>;

inline std::optional<std::string> process_environment(const std::string& name) {
  const char* value = std::getenv(name.c_str());
  return value == nullptr ? std::nullopt : std::optional<std::string>(value);
}

/// Replaces each `${NAME}` and `${NAME:default}`. What a variable holds is taken as it is.
/// Throws model::ValueError.
std::string expand_placeholders(std::string_view text, const Environment& environment);

}  // namespace saltgate::config
