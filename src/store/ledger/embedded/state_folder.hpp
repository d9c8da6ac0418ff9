#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <vector>

#include "store/ledger/embedded/census.hpp"
#include "store/ledger/embedded/embedded_ledger.hpp"
#include "store/ledger/embedded/fingerprint.hpp"
#include "store/ledger/embedded/folder.hpp"
#include "store/ledger/embedded/shard.hpp"

namespace saltgate::store::embedded {

/// The state folder, locked against other processes, with its shards open.
class StateFolder {
 public:
  /// Makes whatever does not exist yet. Throws std::runtime_error with cause and cure.
  explicit StateFolder(const EmbeddedOptions& options);

  [[nodiscard]] const Fingerprinter& fingerprinter() const { return fingerprinter_; }
  Census& census() { return census_; }
  [[nodiscard]] const Census& census() const { return census_; }
  [[nodiscard]] const std::vector<std::unique_ptr<Shard>>& shards() const { return shards_; }
  Shard& shard(std::size_t number) { return *shards_[number]; }

 private:
  void open_shards(const Clock& clock);

  Descriptor lock_;
  Folder folder_;
  Fingerprinter fingerprinter_;
  Census census_;
  std::vector<std::unique_ptr<Shard>> shards_;
};

}  // namespace saltgate::store::embedded
