#include "http/server/budget.hpp"

#include <sys/resource.h>

#include <filesystem>
#include <iterator>
#include <memory>
#include <utility>

#include "base/log.hpp"
#include "base/memory_reserve.hpp"
#include "base/steady_time.hpp"
#include "http/server/worker.hpp"

namespace saltgate::http {
namespace {

// In eighths of the limit. Large bodies stop first, so that small requests always find room.
constexpr std::size_t kSmallMark = 7;
constexpr std::size_t kLargeMark = 6;
constexpr std::size_t kGoalMark = 5;

/// For reloads, the stores and name look-ups.
constexpr std::size_t kSpareDescriptors = 32;
constexpr std::size_t kFewestConnections = 16;
constexpr std::size_t kLowestCeiling = std::size_t{4} * 1024 * 1024;

constexpr Millis kShortestRoundGap = 2;
/// A round that a worker has not answered in this time holds back no other.
constexpr Millis kLongestRound = kSecond;

}  // namespace

struct Budget::Round {
  Shortage shortage;
  std::size_t wanted = 0;
  std::size_t awaited = 0;
  std::vector<EvictionCandidate> candidates;
};

Budget::Budget(const Limits& limits, double descriptor_share)
    : descriptor_share_(descriptor_share), failures_seen_(memory_reserve::failures()) {
  set_limits(limits);
}

void Budget::set_limits(const Limits& limits) {
  most_bytes_ = limits.buffered_bytes;
  most_connections_ = limits.connections;
}

void Budget::count_descriptors() {
  std::error_code unreadable;
  const auto open = static_cast<std::size_t>(
      std::distance(std::filesystem::directory_iterator("/proc/self/fd", unreadable), {}));
  other_descriptors_ = open - std::min(open, connections_.load());
}

void Budget::join(Worker& worker) {
  const std::lock_guard lock(mutex_);
  workers_.push_back(&worker);
}

void Budget::leave(Worker& worker) {
  const std::lock_guard lock(mutex_);
  std::ranges::replace(workers_, &worker, nullptr);
}

bool Budget::has_room_for(std::size_t bytes) const {
  const std::size_t eighth = byte_limit() / 8;
  if (bytes <= kSmallBodyBytes) {
    return used() + bytes <= kSmallMark * eighth;
  }
  // One body may be larger than the budget, and must then be nearly alone.
  return used() + std::min(bytes, kGoalMark * eighth) <= kLargeMark * eighth;
}

std::size_t Budget::connection_limit() const {
  rlimit files{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_NOFILE, &files);
  const rlim_t taken = std::min<rlim_t>(files.rlim_cur, other_descriptors_ + kSpareDescriptors);
  const auto affordable =
      static_cast<std::size_t>(static_cast<double>(files.rlim_cur - taken) * descriptor_share_);
  return std::min(most_connections_.load(), std::max(affordable, kFewestConnections));
}

std::size_t Budget::free_connections() const {
  const std::size_t limit = connection_limit();
  return limit - std::min(limit, connections_.load());
}

Budget::Usage Budget::usage(Resource resource) const {
  const std::uint64_t evicted = shedding_.at(static_cast<std::size_t>(resource)).evicted;
  return resource == Resource::bytes ? Usage{used(), byte_limit(), evicted}
                                     : Usage{connections_, connection_limit(), evicted};
}

// More is freed than is needed at once, since a round looks at every connection.
std::size_t Budget::excess(Resource resource, std::size_t wanted) const {
  const Usage now = usage(resource);
  const std::size_t eighth = now.limit / 8;
  const std::size_t goal =
      resource == Resource::bytes
          ? std::min(kGoalMark * eighth, kLargeMark * eighth - std::min(wanted, kGoalMark * eighth))
          : now.limit - 1 - now.limit / 16;
  return now.used - std::min(now.used, goal);
}

void Budget::make_room(Resource resource, std::size_t wanted) {
  const Millis now = steady_time();
  std::atomic<Millis>& next_round_at = shedding(resource).next_round_at;
  if (Millis due = next_round_at;
      now < due || !next_round_at.compare_exchange_strong(due, now + kLongestRound)) {
    return;
  }
  const Shortage shortage{resource, resource == Resource::bytes && is_overdrawn()};
  const auto round = std::make_shared<Round>(Round{shortage, wanted});
  const std::lock_guard lock(mutex_);
  for (std::size_t index = 0; index < workers_.size(); ++index) {
    if (Worker* worker = workers_[index]) {
      ++round->awaited;
      worker->loop().post([this, round, index, worker] {
        std::vector<EvictionCandidate> found = worker->survey(round->shortage);
        for (EvictionCandidate& candidate : found) {
          candidate.worker = index;
        }
        const std::lock_guard adding(mutex_);
        round->candidates.insert(round->candidates.end(), found.begin(), found.end());
        if (--round->awaited == 0) {
          conclude(*round);
        }
      });
    }
  }
}

void Budget::conclude(Round& round) {
  const Shortage shortage = round.shortage;
  Shedding& state = shedding(shortage.resource);
  const Millis now = steady_time();
  state.next_round_at =
      now + kShortestRoundGap + static_cast<Millis>(round.candidates.size() / 250);

  const std::vector<EvictionCandidate> evictions =
      choose_evictions(std::move(round.candidates), excess(shortage.resource, round.wanted));
  for (const EvictionCandidate& chosen : evictions) {
    if (Worker* worker = workers_[chosen.worker]) {
      worker->loop().post([&state, worker, connection = chosen.connection, shortage] {
        state.evicted += worker->evict(connection, shortage) ? 1 : 0;
      });
    }
  }
  if (!evictions.empty() && now >= state.next_warning_at) {
    state.next_warning_at = now + kMinute;
    log::warn(shortage.resource == Resource::bytes
                  ? "closing slow connections to free memory; if they are honest, raise "
                    "server.limits.buffered-bytes"
                  : "closing idle and slow connections to admit new ones; if they are honest, "
                    "raise server.limits.connections or `ulimit -n`");
  }
}

void Budget::enforce() {
  if (ceiling_ != SIZE_MAX || failures_seen_ != memory_reserve::failures()) {
    adjust_ceiling();
  }
  if (is_overdrawn()) {
    make_room(Resource::bytes);
  }
}

void Budget::adjust_ceiling() {
  const Millis now = steady_time();
  const std::uint64_t failures = memory_reserve::failures();
  if (failures_seen_.exchange(failures) == failures) {
    if (!is_overdrawn()) {
      memory_reserve::refill();
    }
    ceiling_ = now < ceiling_until_ ? ceiling_.load() : SIZE_MAX;
  } else if (!is_overdrawn()) {
    ceiling_ = std::max(used() / 2, kLowestCeiling);
    if (ceiling_until_.exchange(now + kMinute) <= now) {
      log::error(
          "the system has refused memory, so less is buffered for a minute; give the gateway "
          "more, or lower server.limits.buffered-bytes");
    }
  }
}

}  // namespace saltgate::http
