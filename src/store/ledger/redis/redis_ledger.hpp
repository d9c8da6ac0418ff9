#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>

#include "saltgate/secret.hpp"
#include "saltgate/time.hpp"
#include "store/ledger/ledger.hpp"

namespace saltgate::store::redis {

/// So many of one session's requests may wait for Redis.
inline constexpr std::size_t kMaxPending = 16384;

struct Options {
  Secret url;
  /// Live entries that unauthenticated clients caused, on all nodes together.
  std::size_t public_capacity = 0;
  /// It must be the clock that `settle` is given its time from.
  Clock clock = system_time;
  /// How long a request may wait for Redis.
  Millis deadline = kSecond;
  /// What was signed up to this moment is `forgotten`, on all nodes.
  Millis forget_until = 0;
  /// What `on_new_marker` was last given in an earlier run. With any other, Redis lacks that run.
  std::int64_t known_marker = 0;
  /// May be empty. It is called while the ledger opens, or later on a thread of the ledger's.
  std::function<void(std::int64_t)> on_new_marker;
};

/// A ledger that several nodes share (see docs/internals/redis.md). If Redis is out of reach, that
/// is logged and it opens all the same. Throws, with cause and cure, for a bad URL or if Redis
/// turns down the password or the database number.
std::unique_ptr<Ledger> open_redis_ledger(const Options& options);

}  // namespace saltgate::store::redis
