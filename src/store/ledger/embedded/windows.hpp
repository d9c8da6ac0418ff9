#pragma once

#include <cstddef>

#include "core/verify/claims.hpp"
#include "store/ledger/embedded/losses.hpp"
#include "store/ledger/embedded/shard_file.hpp"

// The window lengths that a shard's entries were made under, each with the latest signing time
// that it was used for. They are kept in the cells after the losses.
namespace saltgate::store::embedded::windows {

inline constexpr std::size_t kPerKind = 4;
inline constexpr std::size_t kEnd = losses::kCells + 2 * kPerKind;

/// Call it before the claim's entry is stored.
void note(ShardFile& file, const Claim& claim);

/// A moment past every signing time that was noted, or 0.
Millis horizon(const ShardFile& file);

/// Whether the claim may have been made under another length, and have run out since.
bool may_have_outlived(const ShardFile& file, const Claim& claim, Space space, Millis now);

}  // namespace saltgate::store::embedded::windows
