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
  ConfigError(std::string_view file, int line, const std::string& problem)
      : std::runtime_error(std::string(file) + ':' + std::to_string(line) + ": " + problem) {}
};

}  // namespace saltgate::config
