#pragma once

#include <cstdint>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>

#include "base/descriptor.hpp"

namespace saltgate::store::embedded {

/// Of every file in the ledger's folder. docs/internals/state-folder.md describes the format.
inline constexpr std::uint64_t kFormatVersion = 1;

/// A file that is missing or does not hold what was written to it.
class Damaged : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An open folder of private files, and the start-up errors that concern them.
class Folder {
 public:
  explicit Folder(std::filesystem::path path);

  [[nodiscard]] int descriptor() const { return descriptor_.get(); }
  /// On failure the result is empty and `errno` is set.
  [[nodiscard]] Descriptor open(const std::string& name, int flags) const;
  /// The start of a small file; empty if it is missing.
  [[nodiscard]] std::string read(const std::string& name) const;
  /// Returns the file, so that the caller may sync it.
  Descriptor write(const std::string& name, std::string_view content) const;

  [[noreturn]] void throw_damaged(const std::string& name, std::string_view fault) const;
  [[noreturn]] void throw_unusable(const std::string& name, int error) const;
  void check_version(const std::string& name, std::uint64_t version) const;

 private:
  std::filesystem::path path_;
  Descriptor descriptor_;
};

/// For a system call on `path` that failed with `error`.
[[noreturn]] void throw_unusable(const std::filesystem::path& path, int error);

}  // namespace saltgate::store::embedded
