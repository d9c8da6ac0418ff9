#include <algorithm>
#include <optional>
#include <utility>

#include "base/log.hpp"
#include "http/upstream/origin.hpp"
#include "http/upstream/upstream.hpp"
#include "text/strings.hpp"

namespace saltgate::http {
namespace {

constexpr std::size_t kMostIdle = 1024;
/// Idle connections go before five seconds are up. Many servers close theirs then, and a request
/// that crosses such a close is lost.
constexpr Millis kIdleLife = 3 * kSecond;
constexpr Millis kSweepInterval = kSecond;

std::unique_ptr<Origin> parse_origin(std::string_view url,
                                     const std::shared_ptr<const TlsContext>& tls) {
  const bool secure = starts_with_ignoring_case(url, "https://");
  if (secure ? !tls : !starts_with_ignoring_case(url, "http://")) {
    return nullptr;
  }
  const std::string_view authority = trim(url.substr(url.find("//")), "/");
  if (std::any_of(authority.begin(), authority.end(), is_control)) {
    return nullptr;
  }
  const std::size_t colon = authority.ends_with(']') ? authority.npos : authority.rfind(':');
  auto origin = std::make_unique<Origin>();
  origin->authority = authority;
  origin->host = authority.substr(0, colon);
  origin->tls = secure ? tls : nullptr;
  origin->port = colon == authority.npos ? (secure ? "443" : "80") : authority.substr(colon + 1);
  origin->addresses = look_up(origin->host, origin->port, Lookup::numeric_only);
  origin->is_numeric = !origin->addresses.empty();
  return origin;
}

}  // namespace

UpstreamPool::UpstreamPool(Loop& loop, Millis connect_timeout, Resolver resolver,
                           Millis address_life)
    : loop_(loop),
      connect_timeout_(connect_timeout),
      resolver_(resolver),
      address_life_(address_life),
      sweeper_(loop.timer()) {}

UpstreamPool::~UpstreamPool() = default;

void UpstreamPool::set_tls(std::shared_ptr<const TlsContext> tls) {
  tls_ = std::move(tls);
  for (auto& [url, origin] : origins_) {
    if (origin->tls) {
      origin->tls = tls_;
      origin->idle.clear();
    }
  }
}

std::unique_ptr<Upstream> UpstreamPool::take(std::string_view urls, Socket& client) {
  auto found = groups_.find(urls);
  if (found == groups_.end()) {
    std::unique_ptr<Group> group = make_group(urls);
    if (!group) {
      return nullptr;
    }
    found = groups_.emplace(urls, std::move(group)).first;
  }
  return take_turn({.group = found->second.get()}, client);
}

std::unique_ptr<Upstream> UpstreamPool::take_next(const Upstream& upstream, Socket& client) {
  return take_turn(upstream.turn_, client);
}

std::unique_ptr<Group> UpstreamPool::make_group(std::string_view urls) {
  std::vector<Origin*> origins;
  while (!urls.empty()) {
    const std::string_view url = take_until(urls, ',');
    auto found = origins_.find(url);
    if (found == origins_.end()) {
      std::unique_ptr<Origin> parsed = parse_origin(url, tls_);
      if (!parsed) {
        return nullptr;
      }
      found = origins_.emplace(url, std::move(parsed)).first;
    }
    origins.push_back(found->second.get());
  }
  const std::size_t size = origins.size();
  return size > kMostUpstreams ? nullptr
                               : std::make_unique<Group>(Group{std::move(origins), Rotation(size)});
}

std::unique_ptr<Upstream> UpstreamPool::take_turn(Upstream::Turn turn, Socket& client) {
  const Millis now = loop_.poller().now();
  const std::optional<std::size_t> index = turn.group->rotation.choose(turn.tried, now);
  if (!index) {
    return nullptr;
  }
  turn.index = *index;
  Origin& origin = *turn.group->origins[turn.index];
  if (!origin.is_numeric && !origin.resolving &&
      (origin.addresses.empty() || now >= origin.resolve_at)) {
    resolve(origin);
  }
  while (!origin.idle.empty()) {
    std::unique_ptr<Upstream> upstream = std::move(origin.idle.back());
    origin.idle.pop_back();
    if (upstream->is_quiet()) {
      upstream->socket_.hand_to(client.owner());
      upstream->turn_ = turn;
      return upstream;
    }
  }
  return open(turn, client);
}

std::unique_ptr<Upstream> UpstreamPool::replace(const Upstream& upstream, Socket& client) {
  return open(upstream.turn_, client);
}

void UpstreamPool::give_back(std::unique_ptr<Upstream> upstream) {
  auto& idle = upstream->origin_.idle;
  const auto& tls = upstream->origin_.tls;
  // One that an earlier trust let in must prove itself again.
  if (idle.size() >= kMostIdle || upstream->edition_ != upstream->origin_.edition ||
      (tls && !upstream->socket_.is_secured_by(*tls)) || !upstream->is_quiet()) {
    return;
  }
  upstream->reused_ = true;
  upstream->socket_.hand_to(*upstream);
  idle.push_back(std::move(upstream));
  if (!std::exchange(sweep_coming_, true)) {
    sweeper_->after(kSweepInterval, [this] { close_stale(); });
  }
}

std::unique_ptr<Upstream> UpstreamPool::open(const Upstream::Turn& turn, Socket& client) {
  const Millis now = loop_.poller().now();
  Origin& origin = *turn.group->origins[turn.index];
  auto upstream =
      std::make_unique<Upstream>(loop_.poller(), origin, client, now + connect_timeout_);
  upstream->turn_ = turn;
  return upstream;
}

void UpstreamPool::resolve(Origin& origin) {
  const auto found = std::make_shared<std::vector<Address>>();
  const auto look = [found, resolver = resolver_, host = origin.host, port = origin.port] {
    *found = resolver(host, port, Lookup::may_block);
  };
  loop_.offload(look, [found, &origin] {
    origin.resolving = false;
    if (found->empty()) {
      log::warn(concat("cannot resolve the upstream host ", origin.host, "; check its spelling"));
    } else if (!std::ranges::is_permutation(*found, origin.addresses)) {
      origin.addresses = std::move(*found);
      ++origin.edition;
      origin.idle.clear();
    }
    for (Upstream* upstream : std::exchange(origin.awaiting_addresses, {})) {
      upstream->first_client_.wake();
    }
  });
  origin.resolving = true;
  origin.asked_at = loop_.poller().now();
  origin.resolve_at = origin.asked_at + address_life_;
}

void UpstreamPool::close_surplus() {
  constexpr std::ptrdiff_t kFew = 4;
  for (auto& [url, origin] : origins_) {
    auto& idle = origin->idle;
    idle.erase(idle.begin(), idle.end() - std::min(std::ssize(idle), kFew));
  }
}

void UpstreamPool::close_stale() {
  const Millis stale_before = monotonic_time() - kIdleLife;
  sweep_coming_ = false;
  for (auto& [url, origin] : origins_) {
    std::erase_if(origin->idle, [&](const auto& upstream) {
      return upstream->socket_.active_at() < stale_before;
    });
    sweep_coming_ = sweep_coming_ || !origin->idle.empty();
  }
  if (sweep_coming_) {
    sweeper_->after(kSweepInterval, [this] { close_stale(); });
  }
}

}  // namespace saltgate::http
