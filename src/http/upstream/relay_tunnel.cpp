#include <string_view>

#include "http/upstream/relay.hpp"
#include "http/wire/writer.hpp"

namespace saltgate::http {
namespace {

constexpr std::string_view kUpstreamLeft = "the upstream left";

}  // namespace

bool Relay::open_tunnel() {
  const Head& request = client_.head();
  if (!request.websocket || has_unsent() || upload_.cut_short ||
      !accepts_websocket(in_.head(), request)) {
    return false;
  }
  write_reply_head();
  write_added_fields(client_.out, forwarding_.reply_headers);
  client_.out.append(kUpgradeFields, kLineEnd);
  client_.answer.status = in_.head().status;
  out_.clear();
  upstream_->note_answer();
  tunnel_.open = true;
  handler_.on_tunnel();
  return true;
}

void Relay::step_tunnel(Millis now) {
  Socket& client = *client_.socket;
  Socket& upstream = upstream_->socket();
  bool moved = pump(tunnel_.up, client, client_.in, out_, upstream);
  moved = pump(tunnel_.down, upstream, in_, client_.out, client) || moved;
  // A socket that both sides have shut also counts as broken, though it may still hold data.
  const auto is_gone = [](const Socket& socket, Flow from, Flow to) {
    return from != Flow::open && to != Flow::ended && socket.broken();
  };
  if (tunnel_.up == Flow::ended && tunnel_.down == Flow::ended) {
    end(State::finished);
  } else if (is_gone(client, tunnel_.up, tunnel_.down)) {
    end(State::abandoned, kClientLeft);
  } else if (is_gone(upstream, tunnel_.down, tunnel_.up)) {
    end(State::finished, kUpstreamLeft);
  } else if (tunnel_.up != Flow::open && tunnel_.down != Flow::open) {
    end(State::finished, tunnel_.up == Flow::failed ? kClientLeft : kUpstreamLeft);
  } else if (moved) {
    active_at_ = now;
  } else if (deadline_ = active_at_ + limits_.idle_timeout; now < deadline_) {
    state_ = State::waiting;
  } else if (client_.out.empty()) {
    end(State::finished, "the WebSocket was silent for too long");
  } else {
    end(State::abandoned, kClientStalled);
  }
}

bool Relay::pump(Flow& flow, Socket& from, Reader& in, Buffer& out, Socket& to) {
  if (flow != Flow::open) {
    return false;
  }
  const bool reads = out.empty();
  if (reads) {
    switch (in.has_input() ? Io::moved : in.fill(from)) {
      case Io::moved:
        out.append(in.take_input());
        break;
      case Io::blocked:
        return false;
      case Io::ended:
        to.end_writing();
        flow = Flow::ended;
        return true;
      case Io::failed:
        flow = Flow::failed;
        return true;
    }
  }
  const Transfer transfer = to.write(out.view());
  out.consume(transfer.bytes);
  if (transfer.result == Io::failed) {
    // What the other side sent before it left, such as a Close frame, is still passed on.
    out.clear();
    flow = Flow::unwanted;
  }
  return reads || transfer.result != Io::blocked;
}

}  // namespace saltgate::http
