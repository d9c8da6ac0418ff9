#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "saltgate/time.hpp"
#include "store/ledger/embedded/embedded_ledger.hpp"

// Keeps replays out when a gateway moves from one ledger to another.
namespace saltgate::store {

/// Which ledger a gateway used last, as noted in its state folder.
struct LastLedger {
  /// Empty if the note cannot be understood, and so like no ledger's.
  std::string name;
  /// What was signed up to this moment may have been used in another ledger. 0 for nothing.
  Millis switched = 0;
  /// The id of Redis's marker, or 0. It tells two servers at one address apart.
  std::int64_t marker = 0;

  /// Unset if there is no note, or it is out of reach.
  static std::optional<LastLedger> read(const std::filesystem::path& state);
  /// For the holder of the folder's lock. A failure is logged.
  void write(const std::filesystem::path& state) const;

  bool operator==(const LastLedger&) const = default;
};

/// After a loss or a change of ledger, what was signed before it is refused. That misses a request
/// that was accepted while its date still lay ahead, and waiting out the latest such date would let
/// one fast clock lock everyone out. So `folder` remembers these one by one, whichever ledger is in
/// use.
///
/// The result is `shared`, except that it also refuses what `folder` holds as used.
std::unique_ptr<Ledger> with_future_dated_guard(std::unique_ptr<Ledger> shared,
                                                std::unique_ptr<FolderLedger> folder);

}  // namespace saltgate::store
