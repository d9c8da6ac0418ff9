#pragma once

#include <cstddef>
#include <memory>

#include "saltgate/secret.hpp"
#include "saltgate/time.hpp"
#include "store/ledger.hpp"

namespace saltgate::store::redis {

struct Options {
  Secret url;
  /// Live entries that strangers caused, on all nodes together.
  std::size_t public_capacity = 0;
  /// It must be the clock that `settle` is given its time from.
  Clock clock = system_time;
  /// How long a request may wait for Redis.
  Millis deadline = kSecond;
};

/// A ledger that several nodes share (see docs/redis.md). If Redis is out of reach, that is logged
/// and it opens all the same. Throws, with cause and cure, for a bad URL or if Redis turns down the
/// password or the database number.
std::unique_ptr<Ledger> open_redis_ledger(const Options& options);

}  // namespace saltgate::store::redis
