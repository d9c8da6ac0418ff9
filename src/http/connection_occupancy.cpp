// How a connection stands when memory or connections run short.
#include <algorithm>
#include <functional>

#include "base/network.hpp"
#include "http/connection.hpp"
#include "http/worker.hpp"

namespace saltgate::http {
namespace {

/// A client that has kept us waiting for less is not slow: it may just be far away.
constexpr Millis kPatience = 250;
/// The time of an authenticated client, or a wait that is not the client's doing, counts this much
/// less.
constexpr Millis kLenience = 64;
/// Quick requests that all fail must not keep a connection for ever, so its age counts too.
constexpr Millis kAgeLenience = 16;
/// So that an address with many new connections is busier than one with a single old one.
constexpr Millis kWeightOfAnyConnection = 2 * kSecond;

}  // namespace

std::size_t Connection::source() const {
  return std::hash<std::string>()(
      subscriber_of(transaction_ ? transaction_->client_address() : std::string_view(address_)));
}

std::optional<Occupant> Connection::as_occupant(Budget::Shortage shortage) const {
  using Awaited = Transaction::Awaited;
  const Millis now = worker_.loop().poller().now();
  const bool short_of_bytes = shortage.resource == Budget::Resource::bytes;
  const Awaited awaited = transaction_ ? transaction_->awaited() : Awaited::client;
  const bool vouched = transaction_ ? transaction_->is_vouched() : vouched_;
  const Millis waited =
      std::max<Millis>(0, now - (transaction_ ? transaction_->waiting_since() : idle_since_));
  const bool for_room = need_.kind == Need::Kind::room;

  Occupant occupant{.connection = number_, .source = source(), .delay = waited};
  if (short_of_bytes) {
    occupant.amount = handshake_.bytes() + (transaction_ ? transaction_->charged_bytes() : 0);
  }
  if (occupant.amount == 0 || (vouched && awaited == Awaited::handler) ||
      (vouched && awaited == Awaited::upstream && !short_of_bytes)) {
    return std::nullopt;
  }
  if (vouched || awaited == Awaited::upstream || for_room) {
    occupant.delay /= kLenience;
  }
  if (!vouched && !short_of_bytes) {
    occupant.delay += (now - unproven_since_) / kAgeLenience;
  }
  // Closing an idle connection fails no request, so it is due as soon as any other.
  const bool slow = occupant.delay >= kPatience || (!transaction_ && waited >= kPatience) ||
                    (shortage.overdrawn && !vouched) ||
                    (transaction_ && transaction_->holds_answer_back());
  occupant.last_resort = transaction_ && (vouched || (for_room && short_of_bytes));
  occupant.spared = !slow || awaited == Awaited::handler ||
                    (need_.kind == Need::Kind::turn && short_of_bytes && !shortage.overdrawn);
  if (!vouched && !short_of_bytes) {
    occupant.delay += kWeightOfAnyConnection;
  }
  return occupant;
}

}  // namespace saltgate::http
