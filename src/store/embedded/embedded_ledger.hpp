#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>

#include "saltgate/time.hpp"
#include "store/ledger.hpp"

namespace saltgate::store {

struct EmbeddedOptions {
  /// Made if it is missing.
  std::filesystem::path folder;
  /// Live nonces and signatures. Beyond it, a quarter as much again is kept for apps that hold few.
  std::size_t nonce_capacity = 0;
  /// Live entries that strangers caused.
  std::size_t public_capacity = 0;
  /// For cleaning up between requests. It must be the clock that `settle` is given its time from.
  Clock clock = system_time;
};

/// A ledger for one process, kept in memory-mapped files (see docs/state-folder.md). Its sessions
/// always settle at once. Throws std::runtime_error, with cause and cure, if the folder is in use,
/// damaged or out of reach.
std::unique_ptr<Ledger> open_embedded_ledger(const EmbeddedOptions& options);

}  // namespace saltgate::store
