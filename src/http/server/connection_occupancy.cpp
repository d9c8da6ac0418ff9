// How a connection stands when memory or connections run short.
#include <algorithm>
#include <functional>

#include "base/network.hpp"
#include "http/server/connection.hpp"
#include "http/server/worker.hpp"

namespace saltgate::http {
namespace {

/// How far a client may fall behind before it is slow: with a head, which is sent at once, and with
/// a body or an answer, which a real network interrupts.
constexpr Millis kHeadPatience = 250;
constexpr Millis kTransferPatience = kSecond;
/// For an authenticated client, and for a wait that is not the client's doing.
constexpr Millis kLongPatience = 16 * kSecond;
/// Such a wait weighs this much less, and so does the time of a transfer that keeps up.
constexpr Millis kLenience = 64;
/// Quick requests that all fail must not keep a connection for ever, so its age counts too.
constexpr Millis kAgeLenience = 16;
/// So that an address with many new connections is busier than one with a single old one.
constexpr Millis kWeightOfAnyConnection = 2 * kSecond;

}  // namespace

std::size_t Connection::source() const {
  return std::hash<std::string_view>()(
      client_network(transaction_ ? transaction_->client_address() : std::string_view(address_))
          .view());
}

std::optional<Occupant> Connection::as_occupant(Budget::Shortage shortage) {
  using Awaited = Transaction::Awaited;
  const bool short_of_bytes = shortage.resource == Budget::Resource::bytes;
  const Awaited awaited = transaction_ ? transaction_->awaited() : Awaited::head;
  const bool authenticated = transaction_ ? transaction_->is_authenticated() : authenticated_;
  const std::size_t bytes = handshake_.bytes() + (transaction_ ? transaction_->charged_bytes() : 0);
  if ((short_of_bytes && bytes == 0) || (authenticated && awaited == Awaited::handler) ||
      (authenticated && awaited == Awaited::upstream && !short_of_bytes)) {
    return std::nullopt;
  }

  const Millis now = worker_.loop().poller().now();
  Millis waited =
      std::max<Millis>(0, now - (transaction_ ? transaction_->waiting_since() : idle_since_));
  Millis patience = kHeadPatience;
  if (awaited == Awaited::transfer && need_.kind == Need::Kind::nothing) {
    waited = std::min(waited, socket_.lag()) + waited / kLenience;
    patience = kTransferPatience;
  }
  const bool for_room = need_.kind == Need::Kind::room;
  const bool excused = authenticated || awaited == Awaited::upstream || for_room;
  // Closing an idle connection fails no request, so it is due as soon as any other.
  if (excused && transaction_) {
    patience = kLongPatience;
  }
  const bool ages = !authenticated && !short_of_bytes;
  const Millis age = ages ? (now - unproven_since_) / kAgeLenience : 0;
  const bool slow = waited + age >= patience || (shortage.overdrawn && !authenticated) ||
                    (transaction_ && transaction_->holds_answer_back());
  return Occupant{
      .connection = number_,
      .source = source(),
      .amount = short_of_bytes ? bytes : 1,
      .delay = waited / (excused ? kLenience : 1) + age + (ages ? kWeightOfAnyConnection : 0),
      .last_resort = transaction_ && (authenticated || (for_room && short_of_bytes)),
      .spared = !slow || awaited == Awaited::handler ||
                (need_.kind == Need::Kind::turn && short_of_bytes && !shortage.overdrawn)};
}

}  // namespace saltgate::http
