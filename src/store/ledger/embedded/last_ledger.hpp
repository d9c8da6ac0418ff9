#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>

#include "saltgate/time.hpp"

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

}  // namespace saltgate::store
