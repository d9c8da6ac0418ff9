#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "store/ledger/embedded/embedded_ledger.hpp"
#include "store/ledger/embedded/files.hpp"
#include "store/ledger/embedded/fingerprint.hpp"
#include "store/ledger/embedded/occupancy.hpp"
#include "store/ledger/embedded/shard.hpp"

namespace saltgate::store::embedded {

/// The state folder, locked against other processes, with its shards open.
struct StateFolder {
  /// Makes whatever does not exist yet. Throws std::runtime_error with cause and cure.
  explicit StateFolder(const EmbeddedOptions& options);

  Shard& shard(std::size_t number) { return *shards[number]; }

  Descriptor lock;
  Folder folder;
  Fingerprinter fingerprinter;
  Occupancy occupancy;
  std::vector<std::unique_ptr<Shard>> shards;
};

}  // namespace saltgate::store::embedded
