#pragma once

#include <filesystem>

namespace saltgate::cli::demo {

/// Whether a person started this at a terminal, on a desktop.
bool has_desktop();

/// Asks the desktop to open the file, and does not wait. Without `xdg-open` nothing happens.
void open_on_desktop(const std::filesystem::path& file);

}  // namespace saltgate::cli::demo
