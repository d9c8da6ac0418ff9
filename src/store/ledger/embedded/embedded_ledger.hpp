#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>

#include "saltgate/time.hpp"
#include "store/ledger/ledger.hpp"

namespace saltgate::store {

struct EmbeddedOptions {
  /// Made if it is missing.
  std::filesystem::path folder;
  /// Live nonces and signatures. Beyond it, a quarter as much again is kept for apps that hold few.
  std::size_t nonce_capacity = 0;
  /// Live entries that unauthenticated clients caused.
  std::size_t public_capacity = 0;
  /// For cleaning up between requests. It must be the clock that `settle` is given its time from.
  Clock clock = system_time;
};

class FolderLedger : public Ledger {
 public:
  /// A moment past the signing time of every nonce and signature that it has held, or 0.
  [[nodiscard]] virtual Millis horizon() const = 0;
  /// What was signed up to that moment is `forgotten`, for good.
  virtual void forget_until(Millis moment) = 0;
};

/// A ledger for one process, kept in memory-mapped files (see docs/internals/state-folder.md). Its
/// sessions always settle at once. Throws std::runtime_error, with cause and cure, if the folder is
/// in use, damaged or out of reach.
std::unique_ptr<FolderLedger> open_embedded_ledger(const EmbeddedOptions& options);

/// For a folder that cannot be opened: about when its ledger was last written, or 0.
Millis estimate_last_use(const std::filesystem::path& folder);

}  // namespace saltgate::store
