#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/verify/claims.hpp"
#include "store/ledger/embedded/entry.hpp"
#include "store/ledger/embedded/fingerprint.hpp"
#include "store/ledger/embedded/state_folder.hpp"
#include "store/ledger/ledger.hpp"

namespace saltgate::store::embedded {

/// Settles one request after another: it locks their shards, works out every change, and only then
/// writes. It keeps its buffers, and belongs to one thread.
class Transaction {
 public:
  explicit Transaction(StateFolder& state) : state_(state) {}

  Settlement settle(const Claims& claims, Millis now);

 private:
  struct Change {
    std::size_t shard;
    /// What the table holds under this fingerprint, if anything.
    Entry stored;
    /// `stored` has run out, and counts as absent.
    bool expired;
    /// What it is to hold.
    Entry entry;

    [[nodiscard]] bool is_new() const { return stored.empty() || expired; }
  };

  Settlement attempt(const Claims& claims, Millis now);
  Settlement::Result stage(const Claim& claim, const Address& address, Millis signed_at,
                           Millis now);
  Settlement::Result stage_content(const Claim& claim, const Address& signature,
                                   const Address& content, Millis signed_at, Millis now);
  Settlement stage_quotas(const Claims& claims);
  Change& change_for(const Address& address, Millis live_from);
  Settlement reserve_room();
  void commit(Millis now);

  bool make_room_in_crowded_shards(Millis now);

  StateFolder& state_;
  /// Of the claims, then of the quotas, then of the claims' contents.
  std::vector<Address> addresses_;
  std::vector<Change> changes_;
  /// Sets of shards, a bit for each.
  std::uint64_t involved_ = 0;
  std::uint64_t crowded_ = 0;
};

}  // namespace saltgate::store::embedded
