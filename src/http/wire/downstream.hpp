#pragma once

#include <string_view>
#include <utility>

#include "http/net/buffer.hpp"
#include "http/net/socket.hpp"
#include "http/wire/forwarded.hpp"
#include "http/wire/reader.hpp"
#include "http/wire/writer.hpp"

namespace saltgate::http {

inline constexpr std::string_view kClientLeft = "the client left";
inline constexpr std::string_view kClientStalled = "the client stopped reading";

/// The client's side of an exchange: the request coming in and the answer going out.
struct Downstream {
  /// How far the answer has got.
  struct Answer {
    int status = 0;
    bool sent_continue = false;
    bool keep_alive = false;
    /// Only the close of the connection marks the end of its body.
    bool ends_at_close = false;
    /// The client had closed its sending side when the head was written.
    bool began_half_closed = false;
    /// Its first byte has been queued ahead of the rest; see `probe`.
    bool probed = false;
  };

  Socket* socket = nullptr;
  /// Of the peer.
  std::string_view address;
  Forwarded forwarded;
  Reader in;
  Buffer out;
  Answer answer;
  /// The server is draining, so the connection takes no further request.
  bool last_request = false;

  [[nodiscard]] std::string_view true_address() const {
    return forwarded.address.empty() ? address : forwarded.address;
  }
  [[nodiscard]] std::string_view true_scheme() const {
    const std::string_view own = socket->is_secure() ? "https" : "http";
    return forwarded.scheme.empty() ? own : forwarded.scheme;
  }
  [[nodiscard]] const Head& head() const { return in.head(); }
  [[nodiscard]] bool wants_head_only() const { return head().method == "HEAD"; }

  /// Reads more of the body, asking for it first if the client waits to be asked.
  Io fill_body() {
    if (head().expects_continue && !answer.sent_continue && answer.status == 0 && !answer.probed) {
      answer.sent_continue = true;
      out.append("HTTP/1.1 100 Continue\r\n\r\n");
    }
    return in.fill(*socket);
  }

  /// Starts the head of an answer, final or interim.
  void begin_head(int status, std::string_view reason) {
    out.append(std::string_view("HTTP/1.1 ").substr(std::exchange(answer.probed, false) ? 1 : 0));
    write_number(out, static_cast<std::uint64_t>(status));
    out.append(" ", reason, kLineEnd);
  }

  /// Ends the head of the final answer. What follows an unread body cannot be taken for a request.
  void end_head(int status) {
    answer.status = status;
    answer.began_half_closed = socket->peer_closed();
    answer.keep_alive = head().keep_alive && in.done() && !answer.ends_at_close && !last_request;
    if (!answer.keep_alive) {
      out.append("Connection: close\r\n");
    } else if (!head().http11) {
      out.append("Connection: keep-alive\r\n");
    }
    out.append(kLineEnd);
  }

  /// A client that has closed its sending side may have left, or may be waiting for its answer.
  /// Only a write tells which, so this sends the byte that every answer starts with.
  void probe() {
    out.append("H");
    answer.probed = true;
  }

  /// True if any bytes went. A failure shows as `socket->broken()`.
  bool flush() {
    if (out.empty()) {
      return false;
    }
    const Transfer transfer = socket->write(out.view());
    out.consume(transfer.bytes);
    return transfer.result == Io::moved;
  }
};

}  // namespace saltgate::http
