// Reading a request's head and a body that is held whole, and handing them to the handler.
#include <algorithm>
#include <memory>
#include <utility>

#include "http/server/transaction.hpp"
#include "messages/http.hpp"

namespace saltgate::http {

void Transaction::trust(std::span<const Network> proxies) {
  // A head that was refused may lack its last fields, which are the proxy's own.
  if (!proxies.empty() && !client_.in.fault()) {
    client_.forwarded = read_forwarded(client_.address, request_.headers, proxies);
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
        *checked ? done() : static_cast<void>(fail_overloaded());
      });
  computing_ = true;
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
    return dispatch(request_.target.size());
  }
  if (in.fault()) {
    return fail(*in.fault());
  }
  if (result == Io::failed && client_.socket->peer_is_plain()) {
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
    return fail({Failure::request_timeout, msg::http_headers_too_slow()});
  }
  return result == Io::moved ? Step::moved : Step::waiting;
}

Transaction::Step Transaction::collect_body() {
  const auto refuse_large_body = [this] {
    return fail({Failure::body_too_large, msg::http_body_too_large(body_limit_)});
  };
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
    return dispatch(body_.size());
  }
  if (const std::size_t room = room_to_hold(body_, client_.head().content_length, body_limit_)) {
    return await(Need::Kind::memory, room);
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

Transaction::Step Transaction::dispatch(std::size_t bytes) {
  // Checking less than this costs too little to be worth a wait.
  constexpr std::size_t kCheapBytes = 2048;
  if (bytes <= kCheapBytes || authenticated_) {
    call_handler();
    return Step::moved;
  }
  phase_ = Phase::queued;
  return await(Need::Kind::cpu, bytes);
}

void Transaction::call_handler() {
  phase_ = Phase::deciding;
  has_body_ ? handler_->on_body(*this) : handler_->on_request(*this);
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

}  // namespace saltgate::http
