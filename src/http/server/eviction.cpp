#include "http/server/eviction.hpp"

#include <algorithm>
#include <utility>

#include "http/server/connection.hpp"
#include "http/server/worker.hpp"

namespace saltgate::http {
namespace {

double cost(const EvictionCandidate& candidate) {
  return static_cast<double>(candidate.amount) * static_cast<double>(candidate.delay + 1);
}

struct Ranked {
  const EvictionCandidate* candidate;
  /// The cost of its address, once the worse connections from there are gone.
  double load;
};

/// How far a client may fall behind before it is slow: with a head, which is sent at once, and with
/// a body or an answer, which a real network interrupts.
constexpr Millis kHeadGrace = 250;
constexpr Millis kTransferGrace = kSecond;
/// For an authenticated client, and for a wait that is not the client's doing.
constexpr Millis kLongGrace = 16 * kSecond;
/// Such a wait weighs this much less, and so does the time of a transfer that keeps up.
constexpr Millis kExcusedDivisor = 64;
/// Quick requests that all fail must not keep a connection for ever, so its age counts too.
constexpr Millis kAgeDivisor = 16;
/// So that an address with many new connections is busier than one with a single old one.
constexpr Millis kWeightOfAnyConnection = 2 * kSecond;

}  // namespace

std::vector<EvictionCandidate> choose_evictions(std::vector<EvictionCandidate> candidates,
                                                std::size_t excess) {
  const auto group = [](const auto& one) { return std::pair(one.last_resort, one.source); };
  std::ranges::sort(candidates, {},
                    [&](const auto& one) { return std::pair(group(one), cost(one)); });
  std::vector<Ranked> ranking;
  ranking.reserve(candidates.size());
  for (const EvictionCandidate& one : candidates) {
    const bool same_group = !ranking.empty() && group(*ranking.back().candidate) == group(one);
    ranking.push_back({&one, cost(one) + (same_group ? ranking.back().load : 0)});
  }
  std::ranges::sort(ranking, {}, [](const Ranked& one) {
    return std::pair(one.candidate->last_resort, -one.load);
  });

  std::vector<EvictionCandidate> evictions;
  std::size_t freed = 0;
  for (const auto& [candidate, load] : ranking) {
    if (freed >= excess) {
      break;
    }
    freed += candidate->amount;
    if (!candidate->spared) {
      evictions.push_back(*candidate);
    }
  }
  return evictions;
}

std::optional<EvictionCandidate> Connection::as_candidate(Budget::Shortage shortage) {
  using Awaited = Transaction::Awaited;
  const bool short_of_bytes = shortage.resource == Budget::Resource::bytes;
  const Awaited awaited = transaction_ ? transaction_->awaited() : Awaited::head;
  const bool authenticated = transaction_ ? transaction_->is_authenticated() : authenticated_;
  const std::size_t bytes =
      handshake_.amount() + (transaction_ ? transaction_->charged_bytes() : 0);
  if ((short_of_bytes && bytes == 0) || (authenticated && awaited == Awaited::handler) ||
      (authenticated && awaited == Awaited::upstream && !short_of_bytes)) {
    return std::nullopt;
  }

  const Millis now = worker_.loop().poller().now();
  Millis waited =
      std::max<Millis>(0, now - (transaction_ ? transaction_->waiting_since() : idle_since_));
  Millis grace = kHeadGrace;
  if (awaited == Awaited::transfer && need_.kind == Need::Kind::nothing) {
    waited = std::min(waited, socket_.lag()) + waited / kExcusedDivisor;
    grace = kTransferGrace;
  }
  const bool for_memory = need_.kind == Need::Kind::memory;
  const bool excused = authenticated || awaited == Awaited::upstream || for_memory;
  // Closing an idle connection fails no request, so it is due as soon as any other.
  if (excused && transaction_) {
    grace = kLongGrace;
  }
  const bool ages = !authenticated && !short_of_bytes;
  const Millis age = ages ? (now - unauthenticated_since_) / kAgeDivisor : 0;
  const bool slow = waited + age >= grace || (shortage.overdrawn && !authenticated) ||
                    (transaction_ && transaction_->delays_answer());
  return EvictionCandidate{
      .connection = number_,
      .source = source(),
      .amount = short_of_bytes ? bytes : 1,
      .delay = waited / (excused ? kExcusedDivisor : 1) + age + (ages ? kWeightOfAnyConnection : 0),
      .last_resort = transaction_ && (authenticated || (for_memory && short_of_bytes)),
      .spared = !slow || awaited == Awaited::handler ||
                (need_.kind == Need::Kind::cpu && short_of_bytes && !shortage.overdrawn)};
}

}  // namespace saltgate::http
