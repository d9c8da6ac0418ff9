#include "store/ledger/embedded/transaction.hpp"

#include <algorithm>
#include <bit>
#include <limits>
#include <mutex>
#include <utility>

namespace saltgate::store::embedded {
namespace {

using Result = Settlement::Result;

constexpr std::string_view kFull = "the ledger is full of live nonces and signatures";
constexpr std::string_view kPublicFull = "the ledger is full of issued salts and signatures";
constexpr std::string_view kIssuedTooOften = "the same salt or signature was issued too many times";

static_assert(kShardCount <= 64, "A set of shards is one word");

std::uint64_t bit(std::size_t shard) {
  return std::uint64_t{1} << shard;
}

/// In rising order.
template <typename Action>
void for_each_shard(StateFolder& state, std::uint64_t set, Action action) {
  for (; set != 0; set &= set - 1) {
    action(state.shard(static_cast<std::size_t>(std::countr_zero(set))));
  }
}

/// Every thread locks in the same order, so none waits for another in a circle.
class Locks {
 public:
  Locks(StateFolder& state, std::uint64_t set) : state_(state), set_(set) {
    for_each_shard(state_, set_, [](Shard& shard) { shard.lock(); });
  }
  Locks(const Locks&) = delete;
  Locks& operator=(const Locks&) = delete;
  ~Locks() {
    for_each_shard(state_, set_, [](Shard& shard) { shard.unlock(); });
  }

 private:
  StateFolder& state_;
  std::uint64_t set_;
};

bool is_over_capacity(const Settlement& settlement) {
  return settlement.cause == kFull || settlement.cause == kPublicFull;
}

/// The entry stays with the capacity that first counted it, and its life only gets longer.
Entry with_uses(Entry entry, std::uint64_t uses_left, Millis expires) {
  return Entry::issued(entry.fingerprint(), std::max(entry.expires(), expires), entry.is_public(),
                       entry.owner(), uses_left);
}

}  // namespace

Settlement Transaction::settle(const Claims& claims, Millis now) {
  addresses_.clear();
  for (const Claim& claim : claims.claims) {
    addresses_.push_back(state_.fingerprinter.address(claim));
  }
  for (const Quota& quota : claims.quotas) {
    addresses_.push_back(state_.fingerprinter.address(quota));
  }
  for (const Claim& claim : claims.claims) {
    if (!claim.content.empty()) {
      addresses_.push_back(state_.fingerprinter.content_address(claim));
    }
  }
  involved_ = 0;
  for (const Address& address : addresses_) {
    involved_ |= bit(address.shard);
  }

  // Slow work is done between attempts, with one shard locked at a time.
  Settlement settlement = attempt(claims, now);
  if (make_room_in_crowded_shards(now) && settlement.result == Result::unavailable) {
    settlement = attempt(claims, now);
  }
  // Expired entries count against the capacity until they are cleaned away.
  for (std::size_t step = 1; step <= kShardCount && is_over_capacity(settlement); ++step) {
    Shard& shard = state_.shard((addresses_.front().shard + step) % kShardCount);
    std::unique_lock lock(shard);
    const bool freed = shard.clean(now);
    lock.unlock();
    if (freed || step == kShardCount) {
      settlement = attempt(claims, now);
    }
  }
  return settlement;
}

Settlement Transaction::attempt(const Claims& claims, Millis now) {
  changes_.clear();
  const Locks locks(state_, involved_);
  for (const Address& address : addresses_) {
    state_.shard(address.shard).prefetch(address.fingerprint);
  }

  std::size_t next_content = claims.claims.size() + claims.quotas.size();
  for (std::size_t index = 0; index < claims.claims.size(); ++index) {
    const Claim& claim = claims.claims[index];
    Result result = claim.content.empty()
                        ? Result::accepted
                        : stage_content(claim, addresses_[index], addresses_[next_content++],
                                        claims.signed_at, now);
    if (result == Result::accepted) {
      result = stage(claim, addresses_[index], claims.signed_at, now);
    }
    if (result != Result::accepted) {
      return result == Result::unavailable ? Settlement::unavailable(kIssuedTooOften)
                                           : Settlement{result};
    }
  }
  const auto claim_changes = std::ssize(changes_);
  const Settlement settlement = stage_quotas(claims);
  const bool over_quota = settlement.result != Result::accepted;
  if (claims.quotas_first ? over_quota : claims.dry_run) {
    return settlement;
  }
  if (over_quota) {
    changes_.erase(changes_.begin() + claim_changes, changes_.end());
  } else if (claims.dry_run) {
    changes_.erase(changes_.begin(), changes_.begin() + claim_changes);
  }
  if (const Settlement room = reserve_room(); room.result != Result::accepted) {
    return room;
  }
  for (std::size_t index = 0; !claims.dry_run && index < claims.claims.size(); ++index) {
    state_.shard(addresses_[index].shard).retention().note_window(claims.claims[index]);
  }
  commit(now);
  return settlement;
}

Result Transaction::stage(const Claim& claim, const Address& address, Millis signed_at,
                          Millis now) {
  // A request may expire on its way here. The entry that it left before must still stop it.
  Entry& entry =
      change_for(address, stops_replay(claim) ? std::min(now, claim.expires) : now).entry;

  if (is_issue(claim)) {
    if (entry.uses_left() == Entry::kMaxUses) {
      return Result::unavailable;
    }
    // A signature that was used before it was issued has had the use that its first issue gives.
    entry = entry.empty()
                ? Entry::issued(address.fingerprint, claim.expires, claim.unauthenticated,
                                address.owner, 1)
                : with_uses(entry, entry.was_issued() ? entry.uses_left() + 1 : 0, claim.expires);
    return Result::accepted;
  }
  const Retention retention = state_.shard(address.shard).retention();
  if (!entry.empty()) {
    if (entry.uses_left() == 0) {
      return is_salt(claim) ? Result::salt_used : Result::replayed;
    }
    // The uses that are left here may have been spent in another ledger.
    if (retention.was_wiped(signed_at)) {
      return Result::forgotten;
    }
    entry = with_uses(entry, entry.uses_left() - 1, claim.expires);
    return Result::accepted;
  }
  if (is_salt(claim)) {
    return Result::salt_unknown;
  }
  entry = Entry::spent(address.fingerprint, claim.expires, claim.unauthenticated, address.owner);
  if (retention.was_wiped(signed_at) ||
      retention.may_have_dropped(entry.space(), entry.expires())) {
    return Result::forgotten;
  }
  return retention.may_have_outlived(claim, entry.space(), now) ? Result::past_former_window
                                                                : Result::accepted;
}

Result Transaction::stage_content(const Claim& claim, const Address& signature,
                                  const Address& content, Millis signed_at, Millis now) {
  const auto was_issued = [&](const Address& address) {
    const Entry stored = state_.shard(address.shard).find(address.fingerprint);
    return stored.was_issued() && stored.expires() >= std::min(now, claim.expires);
  };
  if (is_issue(claim) || was_issued(content)) {
    return stage(claim, content, signed_at, now);
  }
  return claim.only_as_issued || was_issued(signature) ? Result::other_content : Result::accepted;
}

Settlement Transaction::stage_quotas(const Claims& claims) {
  for (std::size_t index = 0; index < claims.quotas.size(); ++index) {
    const Quota& quota = claims.quotas[index];
    const Address& address = addresses_[claims.claims.size() + index];
    // The window is part of the name, so whatever is found is the right count.
    Entry& counter = change_for(address, std::numeric_limits<Millis>::min()).entry;
    if (std::cmp_greater_equal(counter.calls(), quota.limit)) {
      return Settlement::over(quota);
    }
    counter = Entry::counter(address.fingerprint, quota.resets, counter.calls() + 1);
  }
  return {};
}

Transaction::Change& Transaction::change_for(const Address& address, Millis live_from) {
  for (Change& change : changes_) {
    if (change.shard == address.shard && change.entry.fingerprint() == address.fingerprint) {
      return change;
    }
  }
  const Entry stored = state_.shard(address.shard).find(address.fingerprint);
  const bool expired = !stored.empty() && stored.expires() < live_from;
  return changes_.emplace_back(Change{address.shard, stored, expired, expired ? Entry() : stored});
}

Settlement Transaction::reserve_room() {
  std::string_view failure;
  for (const Change& change : changes_) {
    const Shard& shard = state_.shard(change.shard);
    if (change.is_new() && shard.is_crowded(changes_.size())) {
      crowded_ |= bit(change.shard);
      if (!shard.has_room(changes_.size())) {
        failure = shard.growth_failure();
      }
    }
  }
  if (!failure.empty()) {
    return Settlement::unavailable(failure);
  }

  for (auto change = changes_.begin(); change != changes_.end(); ++change) {
    if (change->is_new() && !state_.occupancy.admit(change->entry)) {
      for (auto admitted = changes_.begin(); admitted != change; ++admitted) {
        if (admitted->is_new()) {
          state_.occupancy.adjust(admitted->entry, -1);
        }
      }
      return Settlement::unavailable(change->entry.is_public() ? kPublicFull : kFull);
    }
  }
  return {};
}

void Transaction::commit(Millis now) {
  for (const Change& change : changes_) {
    Shard& shard = state_.shard(change.shard);
    if (change.expired) {
      shard.drop(change.stored.fingerprint(), now);
    } else if (!change.stored.empty() && change.stored.owner() != change.entry.owner()) {
      state_.occupancy.adjust(change.entry, +1);
      state_.occupancy.adjust(change.stored, -1);
    }
    shard.put(change.entry);
  }
}

bool Transaction::make_room_in_crowded_shards(Millis now) {
  const std::uint64_t crowded = std::exchange(crowded_, 0);
  for_each_shard(state_, crowded, [&](Shard& shard) {
    const std::lock_guard lock(shard);
    shard.make_room(changes_.size(), now);
  });
  return crowded != 0;
}

}  // namespace saltgate::store::embedded
