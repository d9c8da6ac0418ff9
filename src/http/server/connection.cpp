#include "http/server/connection.hpp"

#include <algorithm>
#include <chrono>
#include <exception>
#include <functional>
#include <utility>

#include "base/log.hpp"
#include "base/network.hpp"
#include "http/server/worker.hpp"
#include "text/strings.hpp"

namespace saltgate::http {
namespace {

/// After this many steps the other connections get their turn.
constexpr int kStepsPerTurn = 32;
constexpr Millis kLongestLinger = 30 * kSecond;
constexpr Millis kLingerSilence = 5 * kSecond;
/// While draining. Clients retry when a kept connection closes, but not when a new one does.
constexpr Millis kFirstRequestTimeout = kSecond;

}  // namespace

Connection::Connection(Worker& worker, std::uint64_t number, std::string address)
    : worker_(worker),
      number_(number),
      address_(std::move(address)),
      socket_(worker.loop().poller(), *this),
      timer_(worker.loop().timer()),
      slot_(worker.budget(), Budget::Resource::connections, 1),
      handshake_(worker.budget()),
      close_at_(steady_time() + worker.limits().header_timeout),
      idle_since_(worker.loop().poller().now()),
      unauthenticated_since_(idle_since_) {}

Connection::~Connection() {
  stop_waiting();
  if (transaction_) {
    transaction_->abort("the server stopped");
  }
}

bool Connection::start(Descriptor descriptor) {
  // A new socket is writable, so its first event comes at once.
  const TlsContext* tls = worker_.listener_tls();
  return socket_.adopt(std::move(descriptor)) && (tls == nullptr || socket_.secure(*tls));
}

std::size_t Connection::source() const {
  return std::hash<std::string_view>()(
      client_network(transaction_ ? transaction_->client_address() : std::string_view(address_))
          .view());
}

void Connection::drain() {
  if (!lingering_) {
    close_at_ = has_answered_ ? 0 : std::min(close_at_, steady_time() + kFirstRequestTimeout);
    socket_.wake();
  }
}

template <typename Work>
void Connection::run_or_close(const Work& work) {
  Budget& budget = worker_.budget();
  try {
    if (work(worker_.loop().poller().now())) {
      handshake_.set(socket_.handshake_bytes());
      if (transaction_) {
        transaction_->update_charge();
      }
    } else {
      worker_.remove(*this);
    }
  } catch (const std::exception& error) {
    if (transaction_) {
      transaction_->abort("an internal error");
    }
    worker_.remove(*this);
    log::error(concat("dropped a connection after an internal error: ", error.what()));
  }
  budget.enforce();
}

void Connection::on_ready() {
  run_or_close([this](Millis now) {
    if (now < read_again_at_) {
      wake_by(read_again_at_);
      return true;
    }
    return lingering_ ? linger(now) : serve(now);
  });
}

void Connection::grant() {
  run_or_close([this](Millis now) {
    const Need granted = need_;
    stop_waiting();
    take(granted);
    return serve(now);
  });
}

void Connection::shrink() {
  if (transaction_) {
    transaction_->shrink();
  }
}

void Connection::evict(Budget::Resource resource) {
  run_or_close([this, resource](Millis now) {
    stop_waiting();
    if (!transaction_) {
      return false;
    }
    transaction_->make_last();
    // One try at sending the refusal. Serving anything else could begin a pipelined request.
    if (transaction_->refuse_overloaded() && !serve(now)) {
      return false;
    }
    if (transaction_) {
      transaction_->abort("its room was needed for others");
    }
    return lingering_ && resource == Budget::Resource::bytes;
  });
}

bool Connection::obtain(Need need) {
  if (need_.kind != Need::Kind::nothing) {
    return false;
  }
  need.has_priority = need.has_priority || authenticated_;
  if (!worker_.admission().ask(*this, need)) {
    need_ = need;
    return false;
  }
  take(need);
  return true;
}

void Connection::take(Need need) {
  if (!transaction_) {
    transaction_ = worker_.acquire_transaction();
    return transaction_->attach(socket_, address_);
  }
  const auto began = std::chrono::steady_clock::now();
  transaction_->grant(worker_.loop().poller().now());
  if (need.kind == Need::Kind::cpu && !transaction_->is_authenticated()) {
    worker_.admission().note_wasted_cpu(std::chrono::steady_clock::now() - began);
  }
}

void Connection::stop_waiting() {
  if (std::exchange(need_, {}).kind != Need::Kind::nothing) {
    worker_.admission().withdraw(*this);
  }
}

bool Connection::serve(Millis now) {
  if (!transaction_ && (!socket_.readable() || !obtain({Need::Kind::memory}))) {
    wake_by(close_at_);
    return now < close_at_;
  }
  if (worker_.draining()) {
    transaction_->make_last();
  }
  for (int steps = 0; steps < kStepsPerTurn; ++steps) {
    const Transaction::Step step = transaction_->step(now);
    if (step != Transaction::Step::queued) {
      stop_waiting();
    }
    switch (step) {
      case Transaction::Step::moved:
        break;
      case Transaction::Step::answered:
        has_answered_ = true;
        authenticated_ = transaction_->is_authenticated();
        idle_since_ = now;
        unauthenticated_since_ = authenticated_ ? now : unauthenticated_since_;
        close_at_ = worker_.draining() ? now : now + worker_.limits().idle_timeout;
        if (!authenticated_ && transaction_->has_pipelined_input()) {
          read_again_at_ = worker_.admission().pace();
        }
        if (now < read_again_at_) {
          wake_by(read_again_at_);
          return true;
        }
        break;
      case Transaction::Step::queued:
        if (obtain(transaction_->need())) {
          break;
        }
        [[fallthrough]];
      case Transaction::Step::waiting:
        wake_by(transaction_->deadline());
        return true;
      case Transaction::Step::idle:
        worker_.release_transaction(std::move(transaction_));
        return idle(now);
      case Transaction::Step::close:
        worker_.release_transaction(std::move(transaction_));
        return false;
      case Transaction::Step::linger:
        worker_.release_transaction(std::move(transaction_));
        socket_.end_writing();
        lingering_ = true;
        idle_since_ = now;
        close_at_ = now + kLongestLinger;
        return linger(now);
    }
  }
  socket_.wake();
  return true;
}

bool Connection::idle(Millis now) {
  if (socket_.readable()) {
    socket_.wake();
  }
  wake_by(close_at_);
  return now < close_at_;
}

bool Connection::linger(Millis now) {
  const Io result = socket_.discard();
  if (result == Io::moved) {
    read_again_at_ = worker_.admission().pace();
    socket_.wake();
  }
  const Millis deadline =
      socket_.ending() ? close_at_ : std::min(close_at_, socket_.active_at() + kLingerSilence);
  wake_by(deadline);
  return (result == Io::moved || result == Io::blocked) && now < deadline;
}

// A deadline that moves later leaves the timer alone: it fires early, and is then set again.
void Connection::wake_by(Millis deadline) {
  if (deadline < timer_at_) {
    timer_at_ = deadline;
    timer_->after(deadline - worker_.loop().poller().now(), [this] {
      timer_at_ = kNever;
      socket_.wake();
    });
  }
}

}  // namespace saltgate::http
