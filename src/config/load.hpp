#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "config/error.hpp"
#include "config/file/environment.hpp"
#include "config/settings.hpp"
#include "config/warnings/warnings.hpp"

namespace saltgate::config {

struct Loaded {
  Settings settings;
  /// What the operator should be told about the file, such as the blocks that were ignored.
  std::vector<std::string> notices;
  /// About the file's text. `find_warnings` has those about its settings.
  std::vector<Warning> warnings;
};

/// Reads and checks a configuration. Throws ConfigError.
Loaded load_file(const std::filesystem::path& file,
                 const Environment& environment = process_environment);

/// The same for the bytes of one. `file` is not opened: errors name it, and relative paths
/// (`state-dir`, its default too) start from its folder.
Loaded load_text(std::string_view bytes, const std::filesystem::path& file,
                 const Environment& environment = process_environment);

/// The file's `schemes` alone, for a client that lacks the variables that the rest needs.
std::vector<DeclaredScheme> load_schemes(const std::filesystem::path& file,
                                         const Environment& environment);

}  // namespace saltgate::config
