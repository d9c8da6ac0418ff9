#include "http/upstream/relay.hpp"

#include <utility>

#include "messages/http.hpp"

namespace saltgate::http {
namespace {

/// How long the upstream may be silent before we ask whether a half-closed client is still there.
constexpr Millis kHalfClosedTimeout = kSecond;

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
    return fail({Failure::malformed_request, msg::http_target_has_space()});
  }
  upstream_ = pool_.take(forwarding.upstream, *client_.socket);
  if (!upstream_) {
    return fail({Failure::upstream_failed, msg::upstream_url_unusable()});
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
    end(State::abandoned, kClientLeft);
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
  // If it fails, nothing has gone out, so any request may fail over.
  const Io result = upstream_->connect();
  if (result == Io::blocked) {
    state_ = State::waiting;
    deadline_ = upstream_->deadline();
  } else if (result != Io::moved && !fail_over()) {
    fail(result == Io::ended ? Fault{Failure::upstream_timeout, msg::upstream_connect_timeout()}
                             : Fault{Failure::upstream_failed, msg::upstream_unreachable()});
  }
  return result == Io::moved;
}

bool Relay::fail_over() {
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
  const auto runs_out = [&](Millis timeout) {
    deadline_ = active_at_ + timeout;
    state_ = State::waiting;
    return now >= deadline_;
  };
  const Downstream::Answer& answer = client_.answer;
  const bool half_closed =
      client_.socket->peer_closed() && kHalfClosedTimeout < limits_.upstream_timeout;
  if (!client_.out.empty()) {
    if (runs_out(limits_.client_timeout)) {
      end(State::abandoned, kClientStalled);
    }
  } else if (awaits_body()) {
    if (runs_out(limits_.client_timeout)) {
      fail({Failure::request_timeout, msg::http_body_stalled()});
    }
  } else if (half_closed && answer.status == 0 && !answer.probed) {
    if (runs_out(kHalfClosedTimeout)) {
      state_ = State::moving;
      client_.probe();
    }
  } else if (half_closed && download_.events && !answer.began_half_closed) {
    // Closing is how a client leaves a stream that has no end.
    if (runs_out(kHalfClosedTimeout)) {
      end(State::abandoned, kClientLeft);
    }
  } else if (runs_out(limits_.upstream_timeout)) {
    if (!download_.begun) {
      upstream_->note_failure();
    }
    fail({Failure::upstream_timeout, msg::upstream_reply_timeout()});
  }
}

void Relay::end(State state, std::string_view cause) {
  state_ = state;
  cause_ = cause;
  upstream_.reset();
}

void Relay::fail(Fault fault) {
  if (client_.answer.status == 0) {
    fault_ = std::move(fault);
    end(State::failed);
  } else if (fault.failure == Failure::upstream_timeout) {
    end(State::finished, "the upstream stalled");
  } else if (fault.failure == Failure::upstream_failed) {
    end(State::finished, "the upstream broke off its answer");
  } else {
    end(State::finished, "the request's body was refused after the answer began");
  }
}

}  // namespace saltgate::http
