#include "http/upstream.hpp"

#include <algorithm>
#include <list>
#include <optional>
#include <utility>

#include "base/log.hpp"
#include "core/text.hpp"
#include "http/tls_context.hpp"

namespace saltgate::http {
namespace {

constexpr std::size_t kMostIdle = 512;
/// Idle connections go before five seconds are up. Many servers close theirs then, and a request
/// that crosses such a close is lost.
constexpr Millis kIdleLife = 3 * kSecond;
constexpr Millis kSweepInterval = kSecond;
/// An address that takes no connection may have moved, so it is looked up again this soon.
constexpr Millis kDoubtedAddressLife = kSecond;
/// How long new connections wait for a look-up before they use the addresses known.
constexpr Millis kLookupPatience = 250;

}  // namespace

struct Origin {
  std::string authority;
  std::string host;
  std::string port;
  std::vector<Address> addresses;
  /// Null for http.
  std::shared_ptr<const TlsContext> tls;
  bool is_numeric = false;
  bool resolving = false;
  Millis asked_at = 0;
  Millis resolve_at = 0;
  /// Counts the changes of `addresses`.
  unsigned edition = 0;
  /// The address that last took a connection.
  std::size_t preferred = 0;
  std::list<Upstream*> awaiting_addresses;
  /// The most recently used comes last.
  std::vector<std::unique_ptr<Upstream>> idle;
};

/// The servers of one list.
struct Group {
  std::vector<Origin*> origins;
  Rotation rotation;
};

namespace {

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

Upstream::Upstream(Poller& poller, Origin& origin, Socket& client, Millis give_up_at)
    : poller_(poller),
      origin_(origin),
      first_client_(client),
      socket_(poller, client.owner()),
      give_up_at_(give_up_at),
      deadline_(give_up_at) {
  if (origin.resolving) {
    origin.awaiting_addresses.push_back(this);
  }
}

Upstream::~Upstream() {
  origin_.awaiting_addresses.remove(this);
}

std::string_view Upstream::authority() const {
  return origin_.authority;
}

bool Upstream::has_next() const {
  const std::size_t size = turn_.group->origins.size();
  return size > 1 && turn_.tried.count() < size;
}

void Upstream::note_failure() {
  const Millis now = poller_.now();
  origin_.resolve_at = std::min(origin_.resolve_at, origin_.asked_at + kDoubtedAddressLife);
  if (turn_.group->rotation.note_failure(turn_.index, now) && turn_.group->origins.size() > 1) {
    log::warn(concat("skipping the upstream ", origin_.authority,
                     " until it answers again; check that it is running"));
  }
}

void Upstream::note_answer() {
  turn_.group->rotation.note_answer(turn_.index);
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
    if (origin_.resolving && now < origin_.asked_at + kLookupPatience) {
      deadline_ = origin_.asked_at + kLookupPatience;
      return Io::blocked;
    }
    origin_.awaiting_addresses.remove(this);
    edition_ = origin_.edition;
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
