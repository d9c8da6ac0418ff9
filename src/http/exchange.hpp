#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <string_view>

#include "base/network.hpp"
#include "saltgate/request.hpp"
#include "saltgate/time.hpp"
#include "text/message.hpp"

namespace saltgate::http {

/// An answer held whole. Framing, `Connection` and `Date` are the server's business.
struct Reply {
  int status = 200;
  std::span<const Header> headers;
  std::string_view body;
  /// How long to hold it back. Meanwhile the connection gives way as soon as room is short,
  /// and a client that ends its side gets no answer.
  Millis delay = 0;
};

/// How to pass a request on. What it points to stays valid until `on_tunnel` or `on_done`.
struct Forwarding {
  /// "http://host:port", or several parted by commas.
  std::string_view upstream;
  std::string_view target;
  /// Added after all dropping is done.
  std::span<const Header> request_headers;
  /// Added to the upstream's reply when that is streamed.
  std::span<const Header> reply_headers;
  /// Above zero: hold the reply whole, up to this many bytes, and hand it to `on_reply`. An event
  /// stream is never held.
  std::size_t buffer_reply = 0;
  /// Show a streamed request body to `allows_body_part`.
  bool watch_body = false;
};

enum class Failure {
  malformed_request,
  /// It could be framed or addressed in two ways.
  ambiguous_request,
  request_timeout,
  target_too_long,
  headers_too_large,
  body_too_large,
  /// `allows_body_part` said no.
  body_rejected,
  upstream_failed,
  upstream_timeout,
  reply_too_large,
  /// There is no room for it, or its room is needed for others.
  overloaded,
};

/// One request and its answer. Every call is made on the worker's own thread.
class Exchange {
 public:
  /// Valid until `on_done` returns. The target is in origin form, and the headers are as received.
  /// After a failure to read the head, whatever was not read is empty.
  [[nodiscard]] virtual const Request& request() const = 0;
  /// The peer's IP address as text, or the one that it was trusted to state. IPv4 is never mapped
  /// into IPv6.
  [[nodiscard]] virtual std::string_view client_address() const = 0;
  /// If the peer is among these, believes what it says of this request's address and scheme.
  virtual void trust(std::span<const Network> proxies) = 0;

  /// Whether `read_body` with this limit would have to wait for the client.
  [[nodiscard]] virtual bool would_await_body(std::size_t limit) const = 0;
  /// Says whether the client has proved to be one that we know. Such a request goes first, and is
  /// the last to lose its room.
  virtual void set_authenticated(bool authenticated) = 0;
  /// Ends a WebSocket or an event stream soon. The cause is static text.
  virtual void cut(std::string_view cause) = 0;

  /// Runs `check`, and then `done` on the worker's thread. For a large body from a client that is
  /// not authenticated, `check` runs on another thread, so that a costly forgery holds up nobody.
  virtual void compute(const std::function<void()>& check, const std::function<void()>& done) = 0;

  /// Reads the whole body into `request().body`, then calls `on_body` or `on_failure`.
  virtual void read_body(std::size_t limit) = 0;
  /// Ends the exchange with this answer, which is copied at once.
  virtual void respond(const Reply& reply) = 0;
  /// Passes the request on, and the reply back.
  virtual void forward(const Forwarding& forwarding) = 0;

 protected:
  ~Exchange() = default;
};

struct Outcome {
  /// The status sent to the client, or 0 if none was.
  int status = 0;
  /// Static text, empty unless the exchange broke off: the client left, the upstream stalled.
  std::string_view broken;
};

/// Decides what becomes of a request. A handler serves one exchange at a time and is then reused.
///
/// Each `on_*` but `on_done` must lead, at once or later, to one call of `read_body`, `respond` or
/// `forward`. The exchange stays alive until then, even if the client leaves. That call may run
/// further handler methods before it returns, `on_done` too, so make it the last thing done.
class Handler {
 public:
  virtual ~Handler() = default;

  /// The head has been read.
  virtual void on_request(Exchange& exchange) = 0;
  virtual void on_body(Exchange& exchange) = 0;
  /// The buffered reply, without its framing, hop-by-hop and dropped headers. Answer by `respond`.
  virtual void on_reply(Exchange& exchange, const Reply& reply) { exchange.respond(reply); }
  /// Nothing has been sent to the client yet; answer by `respond`. It may come without
  /// `on_request`. `detail` says why and what to do, and names no upstream address.
  virtual void on_failure(Exchange& exchange, Failure failure, const Message& detail) = 0;
  /// The upstream has switched to WebSocket. Only `on_done` follows, and it needs no answer.
  virtual void on_tunnel() {}
  /// The reply is a stream of events, which may never end. It needs no answer either.
  virtual void on_event_stream() {}
  /// Called exactly once for each exchange, last.
  virtual void on_done(Exchange& exchange, const Outcome& outcome) = 0;

  /// About how much memory it has taken for this exchange.
  [[nodiscard]] virtual std::size_t held_bytes() const { return 0; }

  /// Asked of each end-to-end header while forwarding.
  [[nodiscard]] virtual bool drops_request_header(std::string_view /*name*/) const { return false; }
  [[nodiscard]] virtual bool drops_reply_header(std::string_view /*name*/) const { return false; }
  /// Asked before each part of a watched body is sent. On false the upstream never gets the part.
  virtual bool allows_body_part(std::string_view /*part*/) { return true; }
};

/// Makes one worker thread's handlers, and owns what they share. It is made and destroyed on that
/// thread, and outlives them; its loop outlives it, but runs no callback once they start to be
/// destroyed.
using HandlerFactory = std::function<std::unique_ptr<Handler>()>;

}  // namespace saltgate::http
