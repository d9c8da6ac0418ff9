#include "http/server/transaction.hpp"

#include <algorithm>
#include <exception>
#include <utility>

#include "http/server/held_body.hpp"
#include "http/wire/writer.hpp"
#include "messages/http.hpp"

namespace saltgate::http {
namespace {

constexpr int kInternalError = 500;
/// Checking less than this costs too little to be worth a wait.
constexpr std::size_t kCheapBytes = 2048;
/// The handler's and the parsers' own size, roughly.
constexpr std::size_t kFixedBytes = 4096;

Fault overloaded() {
  return {Failure::overloaded, msg::http_overloaded()};
}

std::string_view cause_of_break(Failure failure) {
  switch (failure) {
    case Failure::upstream_timeout:
      return "the upstream stalled";
    case Failure::upstream_failed:
      return "the upstream broke off its answer";
    default:
      return "the request's body was refused after the answer began";
  }
}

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
    client_.socket->forgive_lag();
  }
  stepping_ = true;
  Step result = Step::waiting;
  switch (phase_) {
    case Phase::awaiting:
    case Phase::head:
      result = read_head();
      break;
    case Phase::queued:
      result = await(Need::Kind::turn, need_.bytes);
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
  client_.socket->forgive_lag();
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

bool Transaction::refuse_for_room() {
  if (phase_ == Phase::head) {
    begin_exchange();
  }
  if (!in_flight_ || client_.answer.status != 0 || phase_ == Phase::deciding) {
    return false;
  }
  fail_for_room();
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

void Transaction::trust(std::span<const Network> proxies) {
  // A head that was refused may lack its last fields, which are the proxy's own.
  if (!proxies.empty() && !client_.in.fault()) {
    client_.stated = read_provenance(client_.address, request_.headers, proxies);
  }
}

bool Transaction::would_await_body(std::size_t limit) const {
  const std::optional<std::uint64_t> length = client_.head().content_length;
  return !length || (*length <= limit && *length > client_.in.input_bytes());
}

void Transaction::compute(const std::function<void()>& check, const std::function<void()>& done) {
  if (authenticated_ || request_.body.size() <= kSmallBodyBytes) {
    check();
    return done();
  }
  const auto checked = std::make_shared<bool>(false);
  admission_.compute(
      [check, checked] {
        check();
        *checked = true;
      },
      [this, done, checked] {
        computing_ = false;
        *checked ? done() : static_cast<void>(fail(overloaded()));
      });
  computing_ = true;
}

void Transaction::read_body(std::size_t limit) {
  if (spent_) {
    respond({.status = kInternalError});
  } else if (phase_ == Phase::deciding) {
    body_limit_ = limit;
    body_began_ = now_;
    enter(Phase::body);
  }
}

void Transaction::forward(const Forwarding& forwarding) {
  if (spent_) {
    respond({.status = kInternalError});
  } else if (phase_ == Phase::deciding) {
    forwarding_ = forwarding;
    spent_ = true;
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

Transaction::Step Transaction::read_head() {
  Reader& in = client_.in;
  const auto take = [&] {
    return in.has_input() &&
           in.take_head(MessageKind::request, limits_.header_bytes, limits_.header_fields);
  };
  Io result = Io::moved;
  bool whole = take();
  if (!whole && !in.fault()) {
    result = in.fill(*client_.socket);
    whole = result == Io::moved && take();
  }
  if (whole) {
    begin_exchange();
    return present(request_.target.size());
  }
  if (in.fault()) {
    begin_exchange();
    return fail(*in.fault());
  }
  if (result == Io::failed && client_.socket->peer_is_plain()) {
    begin_exchange();
    return fail({Failure::malformed_request, msg::http_plain_on_tls_port()});
  }
  if (result == Io::ended || result == Io::failed) {
    return Step::close;
  }
  if (!in.has_input()) {
    phase_ = Phase::awaiting;
    return Step::idle;
  }
  if (std::exchange(phase_, Phase::head) == Phase::awaiting) {
    phase_began_ = now_;
    authenticated_ = false;
  }
  if (!may_wait(phase_began_, limits_.header_timeout)) {
    begin_exchange();
    return fail({Failure::request_timeout, msg::http_headers_too_slow()});
  }
  return result == Io::moved ? Step::moved : Step::waiting;
}

Transaction::Step Transaction::collect_body() {
  if (client_.head().content_length.value_or(0) > body_limit_) {
    return refuse_large_body();
  }
  for (std::string_view part; !(part = client_.in.take_body()).empty();) {
    if (body_.size() + part.size() > body_limit_) {
      return refuse_large_body();
    }
    body_.append(part);
  }
  if (client_.in.fault()) {
    return fail(*client_.in.fault());
  }
  if (client_.in.done()) {
    request_.body = body_.view();
    request_.body_unread = false;
    has_body_ = true;
    return present(body_.size());
  }
  if (const std::size_t room = room_to_hold(body_, client_.head().content_length, body_limit_)) {
    return await(Need::Kind::room, room);
  }
  if (now_ >= body_began_ + limits_.body_timeout) {
    return fail({Failure::request_timeout, msg::http_body_too_slow(limits_.body_timeout)});
  }
  const Io result = client_.fill_body();
  client_.flush();
  if (result == Io::moved) {
    return Step::moved;
  }
  if (result != Io::blocked || client_.socket->broken()) {
    return give_up(kClientLeft);
  }
  if (!may_wait(std::max(phase_began_, client_.socket->active_at()), limits_.client_timeout)) {
    return fail({Failure::request_timeout, msg::http_body_stalled()});
  }
  deadline_ = std::min(deadline_, body_began_ + limits_.body_timeout);
  return Step::waiting;
}

Transaction::Step Transaction::refuse_large_body() {
  return fail({Failure::body_too_large, msg::http_body_too_large(body_limit_)});
}

Transaction::Step Transaction::fail_for_room() {
  relay_.recycle();
  return fail(phase_ == Phase::relaying
                  ? Fault{Failure::upstream_failed, msg::http_overloaded_after_forwarding()}
                  : overloaded());
}

Transaction::Step Transaction::present(std::size_t bytes) {
  if (bytes <= kCheapBytes || authenticated_) {
    call_handler();
    return Step::moved;
  }
  phase_ = Phase::queued;
  return await(Need::Kind::turn, bytes);
}

void Transaction::call_handler() {
  phase_ = Phase::deciding;
  has_body_ ? handler_->on_body(*this) : handler_->on_request(*this);
}

Transaction::Step Transaction::await(Need::Kind kind, std::size_t bytes) {
  if (client_.socket->broken()) {
    return give_up(kClientLeft);
  }
  if (need_.kind == Need::Kind::nothing) {
    phase_began_ = now_;
  }
  if (!may_wait(phase_began_, limits_.client_timeout)) {
    return fail_for_room();
  }
  need_ = {kind, bytes, authenticated_, phase_ == Phase::relaying};
  return Step::needy;
}

Transaction::Step Transaction::relay() {
  if (const std::size_t room = relay_.room_wanted()) {
    return await(Need::Kind::room, room);
  }
  if (!relay_.awaits_client()) {
    client_.socket->forgive_lag();
  }
  if (!budget_.is_ample()) {
    client_.in.economise();
    relay_.economise();
  }
  switch (relay_.step(now_)) {
    case Relay::State::moving:
      break;
    case Relay::State::waiting:
      deadline_ = relay_.deadline();
      return Step::waiting;
    case Relay::State::streamed:
      enter(Phase::sending);
      break;
    case Relay::State::held:
      phase_ = Phase::deciding;
      handler_->on_reply(*this, relay_.held_reply());
      break;
    case Relay::State::failed:
      if (client_.answer.status == 0) {
        return fail(relay_.fault());
      }
      broken_ = cause_of_break(relay_.fault().failure);
      enter(Phase::sending);
      break;
    case Relay::State::closed:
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
  Step next = Step::close_gently;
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

void Transaction::begin_exchange() {
  const Head& head = client_.head();
  // A refused target may be a URL with a password in it.
  request_ = {.method = head.method,
              .target = head.target.starts_with('/') ? head.target : "",
              .headers = head.fields,
              .body_unread = head.has_body()};
  in_flight_ = true;
  has_body_ = authenticated_ = false;
  delay_ = 0;
}

void Transaction::enter(Phase phase) {
  phase_ = phase;
  phase_is_new_ = true;
  if (!stepping_) {
    client_.socket->wake();
  }
}

bool Transaction::may_wait(Millis since, Millis patience) {
  deadline_ = since + patience;
  return now_ < deadline_;
}

Transaction::Step Transaction::fail(const Fault& fault) {
  phase_ = Phase::deciding;
  spent_ = true;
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
  client_.stated.address.clear();
  client_.stated.scheme = {};
  broken_ = {};
  need_ = {};
  overdraft_.give_back();
  spent_ = false;
}

}  // namespace saltgate::http
