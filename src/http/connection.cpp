#include "http/connection.hpp"

#include <algorithm>
#include <exception>
#include <utility>

#include "base/log.hpp"
#include "core/text.hpp"
#include "http/worker.hpp"

namespace saltgate::http {
namespace {

/// After this many steps the other connections get their turn.
constexpr int kStepsPerTurn = 32;
constexpr Millis kLongestLinger = 30 * kSecond;
constexpr Millis kLingerSilence = 5 * kSecond;
/// While draining. Clients retry when a kept connection closes, but not when a new one does.
constexpr Millis kFirstRequestPatience = kSecond;

}  // namespace

Connection::Connection(Worker& worker, std::string address)
    : worker_(worker),
      address_(std::move(address)),
      socket_(worker.loop().poller(), *this),
      watchdog_(worker.loop().timer()),
      close_at_(monotonic_time() + worker.limits().header_timeout) {}

Connection::~Connection() {
  if (transaction_) {
    transaction_->abort("the server stopped");
  }
}

bool Connection::start(Descriptor descriptor) {
  // A new socket is writable, so its first event comes at once.
  const TlsContext* tls = worker_.listener_tls();
  return socket_.adopt(std::move(descriptor)) && (tls == nullptr || socket_.secure(*tls));
}

void Connection::drain() {
  if (!lingering_) {
    close_at_ = has_answered_ ? 0 : std::min(close_at_, monotonic_time() + kFirstRequestPatience);
    socket_.wake();
  }
}

void Connection::on_ready() {
  const Millis now = worker_.loop().poller().now();
  try {
    if (lingering_ ? linger(now) : serve(now)) {
      return;
    }
  } catch (const std::exception& error) {
    log::error(concat("dropped a connection after an internal error: ", error.what()));
    if (transaction_) {
      transaction_->abort("an internal error");
    }
  }
  worker_.remove(*this);
}

bool Connection::serve(Millis now) {
  if (!transaction_) {
    transaction_ = worker_.lend_transaction();
    transaction_->attach(socket_, address_);
  }
  if (worker_.draining()) {
    transaction_->make_last();
  }
  for (int steps = 0; steps < kStepsPerTurn; ++steps) {
    switch (transaction_->step(now)) {
      case Transaction::Step::moved:
        break;
      case Transaction::Step::answered:
        has_answered_ = true;
        close_at_ = worker_.draining() ? now : now + worker_.limits().idle_timeout;
        break;
      case Transaction::Step::waiting:
        wake_by(transaction_->deadline());
        return true;
      case Transaction::Step::idle:
        return_transaction();
        return rest(now);
      case Transaction::Step::close:
        return_transaction();
        return false;
      case Transaction::Step::close_gently:
        return_transaction();
        socket_.end_writing();
        lingering_ = true;
        close_at_ = now + kLongestLinger;
        return linger(now);
    }
  }
  socket_.wake();
  return true;
}

bool Connection::rest(Millis now) {
  if (socket_.readable()) {
    socket_.wake();
  }
  wake_by(close_at_);
  return now < close_at_;
}

bool Connection::linger(Millis now) {
  const Io result = socket_.discard();
  if (result == Io::moved) {
    socket_.wake();
  }
  const Millis deadline =
      socket_.ending() ? close_at_ : std::min(close_at_, socket_.active_at() + kLingerSilence);
  wake_by(deadline);
  return (result == Io::moved || result == Io::blocked) && now < deadline;
}

void Connection::return_transaction() {
  worker_.take_back(std::move(transaction_));
}

// A deadline that moves later leaves the timer alone: it fires early, and is then set again.
void Connection::wake_by(Millis deadline) {
  if (deadline < watchdog_at_) {
    watchdog_at_ = deadline;
    watchdog_->after(deadline - worker_.loop().poller().now(), [this] {
      watchdog_at_ = kNever;
      socket_.wake();
    });
  }
}

}  // namespace saltgate::http
