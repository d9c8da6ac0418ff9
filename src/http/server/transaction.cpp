#include "http/server/transaction.hpp"

#include <algorithm>
#include <exception>
#include <utility>

#include "http/wire/writer.hpp"
#include "messages/http.hpp"

namespace saltgate::http {
namespace {

constexpr int kInternalError = 500;
/// The handler's and the parsers' own size, roughly.
constexpr std::size_t kFixedBytes = 4096;

}  // namespace

Transaction::Transaction(std::unique_ptr<Handler> handler, UpstreamPool& pool, const Limits& limits,
                         Budget& budget, Admission& admission)
    : handler_(std::move(handler)),
      limits_(limits),
      budget_(budget),
      admission_(admission),
      relay_(client_, *handler_, pool, limits),
      charge_(budget),
      overdraft_(budget) {}

void Transaction::attach(Socket& socket, std::string_view address) {
  client_.socket = &socket;
  client_.address = address;
  phase_is_new_ = true;
}

Transaction::Step Transaction::step(Millis now) {
  now_ = now;
  if (std::exchange(phase_is_new_, false)) {
    phase_began_ = now;
    client_.socket->reset_lag();
  }
  stepping_ = true;
  Step result = Step::waiting;
  switch (phase_) {
    case Phase::awaiting:
    case Phase::head:
      result = read_head();
      break;
    case Phase::queued:
      result = await(Need::Kind::cpu, need_.bytes);
      break;
    case Phase::deciding:
      deadline_ = kNever;
      break;
    case Phase::body:
      result = collect_body();
      break;
    case Phase::forwarding:
      phase_ = Phase::relaying;
      relay_.start(request_, forwarding_, now);
      [[fallthrough]];
    case Phase::relaying:
      result = relay();
      break;
    case Phase::sending:
      result = send();
      break;
  }
  stepping_ = false;
  return result;
}

void Transaction::abort(std::string_view cause) noexcept {
  try {
    if (in_flight_) {
      give_up(cause);
    }
  } catch (const std::exception&) {
    // There was no memory for the line in the log. The transaction is not used again.
    return;
  }
}

void Transaction::recycle() {
  client_.in.recycle();
  client_.out.recycle();
  phase_ = Phase::awaiting;
  authenticated_ = false;
  update_charge();
}

void Transaction::grant(Millis now) {
  // The wait was not the client's doing.
  phase_began_ = now_ = now;
  client_.socket->reset_lag();
  const std::size_t bytes = std::exchange(need_, {}).bytes;
  if (phase_ == Phase::queued) {
    stepping_ = true;
    call_handler();
    stepping_ = false;
  } else if (phase_ == Phase::body) {
    body_.set_capacity(bytes);
  } else {
    relay_.take_room(bytes);
  }
  update_charge();
}

bool Transaction::refuse_overloaded() {
  if (phase_ != Phase::head &&
      (!in_flight_ || client_.answer.status != 0 || phase_ == Phase::deciding)) {
    return false;
  }
  fail_overloaded();
  return true;
}

void Transaction::shrink() {
  client_.in.shrink();
  client_.out.shrink();
  relay_.shrink();
  update_charge();
}

void Transaction::update_charge() {
  if (computing_) {
    return;
  }
  charge_.set(sizeof(Transaction) + kFixedBytes + client_.in.capacity() + client_.out.capacity() +
              body_.capacity() + relay_.capacity() + handler_->held_bytes());
}

Transaction::Awaited Transaction::awaited() const {
  if (phase_ == Phase::deciding) {
    return Awaited::handler;
  }
  if (phase_ == Phase::awaiting || phase_ == Phase::head) {
    return Awaited::head;
  }
  return phase_ == Phase::forwarding || (phase_ == Phase::relaying && !relay_.awaits_client())
             ? Awaited::upstream
             : Awaited::transfer;
}

void Transaction::cut(std::string_view cause) {
  if (phase_ == Phase::relaying) {
    relay_.cut(cause);
    client_.socket->wake();
  }
}

void Transaction::read_body(std::size_t limit) {
  if (must_respond_) {
    respond({.status = kInternalError});
  } else if (phase_ == Phase::deciding) {
    body_limit_ = limit;
    body_began_ = now_;
    enter(Phase::body);
  }
}

void Transaction::forward(const Forwarding& forwarding) {
  if (must_respond_) {
    respond({.status = kInternalError});
  } else if (phase_ == Phase::deciding) {
    forwarding_ = forwarding;
    must_respond_ = true;
    enter(Phase::forwarding);
  }
}

void Transaction::respond(const Reply& reply) {
  if (phase_ != Phase::deciding) {
    return;
  }
  // Skipping a body that has already arrived saves the connection.
  while (!client_.in.take_body().empty()) {
  }
  const int status = reply.status >= 200 && reply.status <= 599 ? reply.status : kInternalError;
  const bool head_only = client_.wants_head_only();
  Buffer& out = client_.out;
  client_.begin_head(status, reason_phrase(status));
  write_date(out);
  write_added_fields(out, reply.headers);
  // An empty answer to HEAD says nothing of the length that GET would have.
  if (status_has_body(status) && !(head_only && reply.body.empty())) {
    write_content_length(out, reply.body.size());
  }
  client_.end_head(status);
  if (status_has_body(status) && !head_only) {
    out.append(reply.body);
  }
  relay_.release_reply();
  delay_ = reply.delay;
  enter(Phase::sending);
}

Transaction::Step Transaction::fail_overloaded() {
  relay_.recycle();
  return phase_ == Phase::relaying
             ? fail({Failure::upstream_failed, msg::http_overloaded_after_forwarding()})
             : fail({Failure::overloaded, msg::http_overloaded()});
}

Transaction::Step Transaction::await(Need::Kind kind, std::size_t bytes) {
  if (client_.socket->broken()) {
    return give_up(kClientLeft);
  }
  if (need_.kind == Need::Kind::nothing) {
    phase_began_ = now_;
  }
  if (!may_wait(phase_began_, limits_.client_timeout)) {
    return fail_overloaded();
  }
  need_ = {kind, bytes, authenticated_, phase_ == Phase::relaying};
  return Step::queued;
}

Transaction::Step Transaction::relay() {
  if (const std::size_t room = relay_.room_wanted()) {
    return await(Need::Kind::memory, room);
  }
  if (!relay_.awaits_client()) {
    client_.socket->reset_lag();
  }
  if (!budget_.is_ample()) {
    client_.in.use_small_reads();
    relay_.use_small_reads();
  }
  switch (relay_.step(now_)) {
    case Relay::State::moving:
      break;
    case Relay::State::waiting:
      deadline_ = relay_.deadline();
      return Step::waiting;
    case Relay::State::held:
      phase_ = Phase::deciding;
      handler_->on_reply(*this, relay_.held_reply());
      break;
    case Relay::State::failed:
      return fail(relay_.fault());
    case Relay::State::finished:
      broken_ = relay_.cause();
      enter(Phase::sending);
      break;
    case Relay::State::abandoned:
      return give_up(relay_.cause());
  }
  return Step::moved;
}

Transaction::Step Transaction::send() {
  if (delay_ != 0 && may_wait(phase_began_, delay_)) {
    return client_.socket->peer_closed() ? give_up(kClientLeft) : Step::waiting;
  }
  Socket& socket = *client_.socket;
  const bool moved = client_.flush();
  if (!client_.out.empty()) {
    if (socket.broken()) {
      return give_up(kClientLeft);
    }
    // A client may read nothing until it has sent everything.
    if (moved || (!client_.in.done() && socket.discard() == Io::moved)) {
      return Step::moved;
    }
    return may_wait(std::max(phase_began_, socket.active_at()), limits_.client_timeout)
               ? Step::waiting
               : give_up(kClientStalled);
  }
  Step next = Step::linger;
  if (!broken_.empty()) {
    if (client_.answer.ends_at_close) {
      return give_up(broken_);
    }
  } else if (client_.answer.keep_alive) {
    next = Step::answered;
  } else if (!client_.head().keep_alive && client_.in.done() && !client_.in.has_input() &&
             !(client_.answer.ends_at_close && socket.is_secure()) &&
             socket.discard() != Io::moved) {
    next = Step::close;
  }
  end_exchange();
  return next;
}

void Transaction::enter(Phase phase) {
  phase_ = phase;
  phase_is_new_ = true;
  if (!stepping_) {
    client_.socket->wake();
  }
}

bool Transaction::may_wait(Millis since, Millis timeout) {
  deadline_ = since + timeout;
  return now_ < deadline_;
}

Transaction::Step Transaction::fail(const Fault& fault) {
  if (!in_flight_) {
    begin_exchange();
  }
  phase_ = Phase::deciding;
  must_respond_ = true;
  handler_->on_failure(*this, fault.failure, fault.detail);
  return Step::moved;
}

Transaction::Step Transaction::give_up(std::string_view cause) {
  if (client_.answer.status != 0) {
    client_.socket->reset_on_close();
  }
  broken_ = cause;
  end_exchange();
  return Step::close;
}

void Transaction::end_exchange() {
  in_flight_ = false;
  phase_ = Phase::awaiting;
  phase_is_new_ = true;
  handler_->on_done(*this, {client_.answer.status, broken_});
  relay_.recycle();
  body_.recycle();
  client_.in.next_message();
  client_.answer = {};
  client_.forwarded.address.clear();
  client_.forwarded.scheme = {};
  broken_ = {};
  need_ = {};
  overdraft_.give_back();
  must_respond_ = false;
}

}  // namespace saltgate::http
