#include "http/upstream/relay.hpp"

#include <algorithm>
#include <utility>

namespace saltgate::http {
namespace {

/// How long the upstream may be silent before we ask whether a half-closed client is still there.
constexpr Millis kHalfClosedPatience = kSecond;

bool is_sendable(std::string_view target) {
  unsigned unfit = 0;
  for (const char letter : target) {
    unfit |= static_cast<unsigned>(static_cast<unsigned char>(letter) <= ' ');
  }
  return !target.empty() && unfit == 0;
}

}  // namespace

void Relay::start(const Request& request, const Forwarding& forwarding, Millis now) {
  forwarding_ = forwarding;
  state_ = State::moving;
  active_at_ = now;
  if (!is_sendable(forwarding.target)) {
    end(State::failed, {Failure::malformed_request,
                        "The target holds a space or a control character; percent-encode it"});
    return;
  }
  upstream_ = pool_.take(forwarding.upstream, *client_.socket);
  if (!upstream_) {
    end(State::failed,
        {Failure::upstream_failed, "The upstream's URL is unusable; set it to http://host:port"});
    return;
  }
  write_request(request);
}

Relay::State Relay::step(Millis now) {
  if (state_ == State::waiting) {
    state_ = State::moving;
  }
  if (tunnel_.open && running()) {
    step_tunnel(now);
    return state_;
  }
  if (running() && client_.socket->broken()) {
    end(State::abandoned, {.detail = kClientLeft});
  }
  if (!running() || !connect()) {
    return state_;
  }
  // The connection may be a new one after this.
  if (upload_.gathering && (gather(now) || !running() || !connect())) {
    return state_;
  }
  bool moved = upload();
  moved = (running() && download()) || moved;
  moved = (running() && client_.flush()) || moved;
  if (moved) {
    active_at_ = now;
  } else if (running() && !client_.socket->broken()) {
    wait(now);
  }
  return state_;
}

void Relay::recycle() {
  upstream_.reset();
  out_.recycle();
  in_.recycle();
  held_fields_.clear();
  held_body_.recycle();
  upload_ = {};
  download_ = {};
  tunnel_ = {};
}

void Relay::shrink() {
  out_.shrink();
  in_.shrink();
}

bool Relay::connect() {
  const Io result = upstream_->connect();
  // Nothing has gone out on this connection, so any request may move.
  if ((result == Io::ended || result == Io::failed) && move_on()) {
    return false;
  }
  switch (result) {
    case Io::moved:
      return true;
    case Io::blocked:
      state_ = State::waiting;
      deadline_ = upstream_->deadline();
      break;
    case Io::ended:
      end(State::failed, {Failure::upstream_timeout,
                          "The upstream took no connection in time; check that it is running"});
      break;
    case Io::failed:
      end(State::failed,
          {Failure::upstream_failed, "The upstream cannot be reached; check that it is running"});
      break;
  }
  return false;
}

bool Relay::move_on() {
  upstream_->note_failure();
  std::unique_ptr<Upstream> next = pool_.take_next(*upstream_, *client_.socket);
  if (!next) {
    return false;
  }
  upstream_ = std::move(next);
  rewind_request();
  return true;
}

void Relay::wait(Millis now) {
  const auto allow = [&](Millis patience, State otherwise, const Fault& fault) {
    deadline_ = active_at_ + patience;
    state_ = State::waiting;
    if (now >= deadline_) {
      end(otherwise, fault);
    }
  };
  const Client::Answer& answer = client_.answer;
  const bool doubts_client =
      client_.socket->peer_closed() && kHalfClosedPatience < limits_.upstream_timeout;
  if (!client_.out.empty()) {
    allow(limits_.client_timeout, State::abandoned, {.detail = kClientStalled});
  } else if (awaits_body()) {
    allow(limits_.client_timeout, State::failed, kBodyStalled);
  } else if (doubts_client && answer.status == 0 && !answer.probed) {
    if (deadline_ = active_at_ + kHalfClosedPatience; now < deadline_) {
      state_ = State::waiting;
    } else {
      client_.probe();
    }
  } else if (doubts_client && download_.events && !answer.began_half_closed) {
    // Closing is how a client leaves a stream that has no end.
    allow(kHalfClosedPatience, State::abandoned, {.detail = kClientLeft});
  } else {
    if (!download_.begun && now >= active_at_ + limits_.upstream_timeout) {
      upstream_->note_failure();
    }
    allow(limits_.upstream_timeout, State::failed,
          {Failure::upstream_timeout, "The upstream did not answer in time; try again later"});
  }
}

void Relay::end(State state, const Fault& fault) {
  state_ = state;
  fault_ = fault;
  upstream_.reset();
}

}  // namespace saltgate::http
