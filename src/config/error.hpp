#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

namespace saltgate::config {

/// A file or a setting that cannot be used. `what()` gives cause and cure, and never a secret.
class ConfigError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;

  /// "file:line: problem". Lines count from 1.
  ConfigError(std::string_view file, int at, const std::string& text)
      : std::runtime_error(std::string(file) + ':' + std::to_string(at) + ": " + text),
        line(at),
        problem(text) {}

  int line = 0;
  std::string problem;
};

}  // namespace saltgate::config
