#pragma once

#include <cstddef>

#include "store/ledger/embedded/entry.hpp"
#include "store/ledger/embedded/shard_file.hpp"

// What a shard no longer knows, kept in the first cells of its file.
//
// The expiry times of dropped nonces and signatures are kept as a few spans. While the clock runs
// forward these all lie in the past; after it steps back, a claim that expires within one may be a
// replay. A single high-water mark would not do: entries dropped while the clock was wrongly a year
// ahead would refuse everything for that year.
namespace saltgate::store::embedded::losses {

inline constexpr std::size_t kSpansPerSpace = 16;
inline constexpr std::size_t kCells = 1 + 2 * kSpansPerSpace;

/// Call it before the entry is removed.
void note_dropped(ShardFile& file, Entry entry, Millis now);
/// Of what was signed up to that moment, the shard may not know all the uses.
void note_wiped(ShardFile& file, Millis moment);

bool was_wiped(const ShardFile& file, Millis signed_at);
/// Whether an entry like this one, for a request signed at that time, may once have been held.
bool may_include(const ShardFile& file, Entry entry, Millis signed_at);
/// Whether a nonce or signature with that expiry may have been dropped.
bool may_have_dropped(const ShardFile& file, Space space, Millis expires);

}  // namespace saltgate::store::embedded::losses
