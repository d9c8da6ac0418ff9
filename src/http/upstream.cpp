#include "http/upstream.hpp"

#include <algorithm>
#include <list>
#include <utility>

#include "base/log.hpp"
#include "core/text.hpp"

namespace saltgate::http {
namespace {

constexpr std::size_t kMostIdle = 512;
/// Idle connections go before five seconds are up. Many servers close theirs then, and a request
/// that crosses such a close is lost.
constexpr Millis kIdleLife = 3 * kSecond;
constexpr Millis kSweepInterval = kSecond;
constexpr Millis kAddressLife = 30 * kSecond;

}  // namespace

struct Origin {
  std::string authority;
  std::string host;
  std::string port;
  std::vector<Address> addresses;
  bool is_numeric = false;
  bool resolving = false;
  Millis resolved_at = 0;
  /// The address that last took a connection.
  std::size_t preferred = 0;
  std::list<Upstream*> awaiting_addresses;
  /// The most recently used comes last.
  std::vector<std::unique_ptr<Upstream>> idle;
};

namespace {

std::unique_ptr<Origin> parse_origin(std::string_view url) {
  constexpr std::string_view kScheme = "http://";
  if (!starts_with_ignoring_case(url, kScheme)) {
    return nullptr;
  }
  const std::string_view authority = trim(url.substr(kScheme.size()), "/");
  if (std::any_of(authority.begin(), authority.end(), is_control)) {
    return nullptr;
  }
  const std::size_t colon = authority.ends_with(']') ? authority.npos : authority.rfind(':');
  auto origin = std::make_unique<Origin>();
  origin->authority = authority;
  origin->host = authority.substr(0, colon);
  origin->port = colon == authority.npos ? "80" : authority.substr(colon + 1);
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
  if (origin.addresses.empty()) {
    origin.awaiting_addresses.push_back(this);
  }
}

Upstream::~Upstream() {
  origin_.awaiting_addresses.remove(this);
}

std::string_view Upstream::authority() const {
  return origin_.authority;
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
    if (socket_.connect(addresses_[(first_address_ + tried_++) % addresses_.size()])) {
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

UpstreamPool::UpstreamPool(Loop& loop, Millis connect_timeout, Resolver resolver)
    : loop_(loop), connect_timeout_(connect_timeout), resolver_(resolver), sweeper_(loop.timer()) {}

UpstreamPool::~UpstreamPool() = default;

std::unique_ptr<Upstream> UpstreamPool::take(std::string_view url, Socket& client) {
  auto found = origins_.find(url);
  if (found == origins_.end()) {
    std::unique_ptr<Origin> parsed = parse_origin(url);
    if (!parsed) {
      return nullptr;
    }
    found = origins_.emplace(url, std::move(parsed)).first;
  }
  Origin& origin = *found->second;
  while (!origin.idle.empty()) {
    std::unique_ptr<Upstream> upstream = std::move(origin.idle.back());
    origin.idle.pop_back();
    if (upstream->is_quiet()) {
      upstream->socket_.hand_to(client.owner());
      return upstream;
    }
  }
  return open(origin, client);
}

std::unique_ptr<Upstream> UpstreamPool::replace(const Upstream& upstream, Socket& client) {
  return open(upstream.origin_, client);
}

void UpstreamPool::give_back(std::unique_ptr<Upstream> upstream) {
  auto& idle = upstream->origin_.idle;
  if (idle.size() >= kMostIdle || !upstream->is_quiet()) {
    return;
  }
  upstream->reused_ = true;
  upstream->socket_.hand_to(*upstream);
  idle.push_back(std::move(upstream));
  if (!std::exchange(sweep_coming_, true)) {
    sweeper_->after(kSweepInterval, [this] { close_stale(); });
  }
}

std::unique_ptr<Upstream> UpstreamPool::open(Origin& origin, Socket& client) {
  const Millis now = loop_.poller().now();
  if (!origin.is_numeric && !origin.resolving &&
      (origin.addresses.empty() || now - origin.resolved_at > kAddressLife)) {
    resolve(origin);
  }
  return std::make_unique<Upstream>(loop_.poller(), origin, client, now + connect_timeout_);
}

void UpstreamPool::resolve(Origin& origin) {
  const auto found = std::make_shared<std::vector<Address>>();
  const auto look = [found, resolver = resolver_, host = origin.host, port = origin.port] {
    *found = resolver(host, port, Lookup::may_block);
  };
  loop_.offload(look, [found, &origin] {
    origin.resolving = false;
    origin.resolved_at = monotonic_time();
    if (found->empty()) {
      log::warn(concat("cannot resolve the upstream host ", origin.host, "; check its spelling"));
    } else {
      origin.addresses = std::move(*found);
    }
    for (Upstream* upstream : std::exchange(origin.awaiting_addresses, {})) {
      upstream->first_client_.wake();
    }
  });
  origin.resolving = true;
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
