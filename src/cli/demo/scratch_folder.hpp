#pragma once

#include <filesystem>

namespace saltgate::cli::demo {

/// A new temporary folder that only this user can enter. It goes, with its content, when this does.
class ScratchFolder {
 public:
  /// Throws std::runtime_error, with cause and cure, if it cannot be made.
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace saltgate::cli::demo
