#include "http/upstream/upstream.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "base/log.hpp"
#include "base/url.hpp"
#include "text/strings.hpp"

namespace saltgate::http {
namespace {

/// An address that takes no connection may have moved, so it is looked up again this soon.
constexpr Millis kFailedAddressLife = kSecond;
/// How long new connections wait for a look-up before they use the addresses known.
constexpr Millis kLookupTimeout = 250;

constexpr std::size_t kMostIdle = 1024;
/// Idle connections go before five seconds are up. Many servers close theirs then, and a request
/// that crosses such a close is lost.
constexpr Millis kIdleLife = 3 * kSecond;
constexpr Millis kSweepInterval = kSecond;

std::optional<Origin> parse_origin(std::string_view text,
                                   const std::shared_ptr<const TlsContext>& tls) {
  const std::optional<UrlParts> url = split_url(text);
  const bool secure = url && url->scheme == "https";
  if (!url || !url->is_web() || (secure && !tls)) {
    return std::nullopt;
  }
  Origin origin{.authority = join_host(url->host, url->port),
                .host = url->host,
                .port = std::to_string(url->port.value_or(secure ? 443 : 80)),
                .tls = secure ? tls : nullptr};
  origin.addresses = look_up(origin.host, origin.port, Lookup::numeric_only);
  origin.is_numeric = !origin.addresses.empty();
  return origin;
}

}  // namespace

Upstream::Upstream(Poller& poller, const Attempt& attempt, Socket& client, Millis give_up_at)
    : poller_(poller),
      origin_(*attempt.group->origins[attempt.index]),
      first_client_(client),
      socket_(poller, client.owner()),
      attempt_(attempt),
      give_up_at_(give_up_at),
      deadline_(give_up_at) {
  if (origin_.resolving) {
    origin_.awaiting_addresses.push_back(this);
  }
}

bool Upstream::has_next() const {
  const std::size_t size = attempt_.group->origins.size();
  return size > 1 && attempt_.tried.count() < size;
}

void Upstream::note_failure() {
  const Millis now = poller_.now();
  origin_.resolve_at = std::min(origin_.resolve_at, origin_.asked_at + kFailedAddressLife);
  if (attempt_.group->balancer.note_failure(attempt_.index, now) &&
      attempt_.group->origins.size() > 1) {
    log::warn(concat("skipping the upstream ", origin_.authority,
                     " until it answers again; check that it is running"));
  }
}

Io Upstream::connect() {
  if (connected_) {
    return Io::moved;
  }
  const Millis now = poller_.now();
  if (addresses_.empty()) {
    if (origin_.addresses.empty() && origin_.resolving) {
      return now < give_up_at_ ? Io::blocked : Io::ended;
    }
    if (origin_.resolving && now < origin_.asked_at + kLookupTimeout) {
      deadline_ = origin_.asked_at + kLookupTimeout;
      return Io::blocked;
    }
    origin_.awaiting_addresses.remove(this);
    generation_ = origin_.generation;
    addresses_ = origin_.addresses;
    first_address_ = origin_.preferred;
  }
  const Io state = socket_.connected();
  if (state == Io::moved) {
    connected_ = true;
    origin_.preferred = (first_address_ + tried_ - 1) % addresses_.size();
    return state;
  }
  if (state == Io::blocked && now < deadline_) {
    return state;
  }
  while (tried_ < addresses_.size()) {
    // The addresses left share the time left, so that a silent one cannot use it all.
    deadline_ = now + (give_up_at_ - now) / static_cast<Millis>(addresses_.size() - tried_);
    if (socket_.connect(addresses_[(first_address_ + tried_++) % addresses_.size()]) &&
        (!origin_.tls || socket_.secure(*origin_.tls, origin_.host))) {
      return Io::blocked;
    }
  }
  return state == Io::blocked ? Io::ended : Io::failed;
}

void Upstream::on_ready() {
  if (!is_quiet()) {
    auto& idle = origin_.idle;
    idle.erase(std::find_if(idle.begin(), idle.end(),
                            [this](const auto& other) { return other.get() == this; }));
  }
}

void UpstreamPool::set_tls(std::shared_ptr<const TlsContext> tls) {
  tls_ = std::move(tls);
  for (auto& [url, origin] : origins_) {
    if (origin.tls) {
      origin.tls = tls_;
      origin.idle.clear();
    }
  }
}

std::unique_ptr<Upstream> UpstreamPool::take(std::string_view urls, Socket& client) {
  const auto found = groups_.find(urls);
  UpstreamGroup* group = found != groups_.end() ? &found->second : add_group(urls);
  return group != nullptr ? next_attempt({.group = group}, client) : nullptr;
}

UpstreamGroup* UpstreamPool::add_group(std::string_view urls) {
  std::vector<Origin*> origins;
  for (std::string_view rest = urls; !rest.empty();) {
    const std::string_view url = take_until(rest, ',');
    auto found = origins_.find(url);
    if (found == origins_.end()) {
      std::optional<Origin> parsed = parse_origin(url, tls_);
      if (!parsed) {
        return nullptr;
      }
      found = origins_.emplace(url, std::move(*parsed)).first;
    }
    origins.push_back(&found->second);
  }
  if (origins.size() > kMostUpstreams) {
    return nullptr;
  }
  return &groups_.emplace(urls, UpstreamGroup{origins, RoundRobin(origins.size())}).first->second;
}

std::unique_ptr<Upstream> UpstreamPool::next_attempt(Attempt attempt, Socket& client) {
  const Millis now = loop_.poller().now();
  const std::optional<std::size_t> index = attempt.group->balancer.choose(attempt.tried, now);
  if (!index) {
    return nullptr;
  }
  attempt.index = *index;
  Origin& origin = *attempt.group->origins[attempt.index];
  if (!origin.is_numeric && !origin.resolving &&
      (origin.addresses.empty() || now >= origin.resolve_at)) {
    resolve(origin);
  }
  while (!origin.idle.empty()) {
    std::unique_ptr<Upstream> upstream = std::move(origin.idle.back());
    origin.idle.pop_back();
    if (upstream->is_quiet()) {
      upstream->socket_.set_owner(client.owner());
      upstream->attempt_ = attempt;
      return upstream;
    }
  }
  return open(attempt, client);
}

void UpstreamPool::give_back(std::unique_ptr<Upstream> upstream) {
  auto& idle = upstream->origin_.idle;
  const auto& tls = upstream->origin_.tls;
  // One that an earlier trust let in must prove itself again.
  if (idle.size() >= kMostIdle || upstream->generation_ != upstream->origin_.generation ||
      (tls && !upstream->socket_.is_secured_by(*tls)) || !upstream->is_quiet()) {
    return;
  }
  upstream->reused_ = true;
  upstream->socket_.set_owner(*upstream);
  idle.push_back(std::move(upstream));
  sweep_soon();
}

std::unique_ptr<Upstream> UpstreamPool::open(const Attempt& attempt, Socket& client) {
  Poller& poller = loop_.poller();
  return std::make_unique<Upstream>(poller, attempt, client, poller.now() + connect_timeout_);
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
      ++origin.generation;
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
    auto& idle = origin.idle;
    idle.erase(idle.begin(), idle.end() - std::min(std::ssize(idle), kFew));
  }
}

void UpstreamPool::sweep_soon() {
  if (!sweeper_->is_set()) {
    sweeper_->after(kSweepInterval, [this] { close_stale(); });
  }
}

void UpstreamPool::close_stale() {
  const Millis stale_before = steady_time() - kIdleLife;
  for (auto& [url, origin] : origins_) {
    std::erase_if(origin.idle, [&](const auto& upstream) {
      return upstream->socket_.active_at() < stale_before;
    });
    if (!origin.idle.empty()) {
      sweep_soon();
    }
  }
}

}  // namespace saltgate::http
