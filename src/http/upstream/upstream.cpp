#include "http/upstream/upstream.hpp"

#include <algorithm>

#include "base/log.hpp"
#include "http/upstream/origin.hpp"
#include "text/strings.hpp"

namespace saltgate::http {
namespace {

/// An address that takes no connection may have moved, so it is looked up again this soon.
constexpr Millis kDoubtedAddressLife = kSecond;
/// How long new connections wait for a look-up before they use the addresses known.
constexpr Millis kLookupPatience = 250;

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

}  // namespace saltgate::http
