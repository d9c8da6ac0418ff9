#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "base/descriptor.hpp"
#include "store/ledger/embedded/entry.hpp"

// The files of the state folder. docs/internals/state-folder.md describes their format.
namespace saltgate::store::embedded {

/// Of every file in the ledger's folder.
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

/// A memory-mapped array of cells with a checksum. Wherever the process is killed, each `set` has
/// happened wholly or not at all.
class ShardFile {
 public:
  /// Throws `Damaged`, or std::runtime_error if the file is unusable for another reason.
  static ShardFile open(const Folder& folder, const std::string& name, std::uint64_t seal);

  /// A zeroed file of at least that many cells, with its disk space reserved. It counts for nothing
  /// until it is published. On failure `errno` is set.
  static std::optional<ShardFile> draft(const Folder& folder, const std::string& name,
                                        std::uint64_t seal, std::size_t cells);
  /// Puts the draft in the file's place, in one step. On failure `errno` is set.
  static bool publish(const Folder& folder, const std::string& name);
  static void discard_draft(const Folder& folder, const std::string& name);
  /// The size of the draft that asking for so many cells would give.
  static std::size_t rounded(std::size_t cells);

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] const Cell& operator[](std::size_t index) const { return cells()[index]; }
  /// The cell that was last written, or was about to be.
  [[nodiscard]] std::size_t last_touched() const { return header_->redo_index; }

  void set(std::size_t index, Cell cell) {
    header_->redo_index = index;
    header_->redo_cell = cell;
    header_->redo_checksum = header_->checksum - weigh(index, cells()[index]) + weigh(index, cell);
    mark_redo(1);
    redo();
  }

 private:
  struct Header {
    std::uint64_t magic;
    std::uint64_t version;
    std::uint64_t seal;
    std::uint64_t size;
    std::uint64_t checksum;
    std::uint64_t redo_armed;
    std::uint64_t redo_index;
    std::uint64_t redo_checksum;
    Cell redo_cell;
  };

  struct Unmap {
    std::size_t bytes;
    void operator()(Header* header) const;
  };

  ShardFile(void* mapping, std::size_t bytes);

  static std::uint64_t weigh(std::size_t index, Cell cell) {
    return (cell.first + cell.second * 0x9e3779b97f4a7c15) * (2 * index + 1);
  }

  [[nodiscard]] Cell* cells() const { return reinterpret_cast<Cell*>(header_.get() + 1); }

  // A kill stops the thread as a signal does, so only the compiler has to be kept from reordering.
  void mark_redo(std::uint64_t armed) {
    std::atomic_signal_fence(std::memory_order_seq_cst);
    std::atomic_ref(header_->redo_armed).store(armed, std::memory_order_relaxed);
    std::atomic_signal_fence(std::memory_order_seq_cst);
  }

  void redo() {
    cells()[header_->redo_index] = header_->redo_cell;
    header_->checksum = header_->redo_checksum;
    mark_redo(0);
  }

  std::unique_ptr<Header, Unmap> header_;
  std::size_t size_;
};

}  // namespace saltgate::store::embedded
