#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "http/exchange.hpp"
#include "http/settings/limits.hpp"
#include "http/upstream/upstream.hpp"
#include "http/wire/downstream.hpp"

namespace saltgate::http {

/// Passes one request to an upstream and its reply back. Both ways flow at once, and each reads
/// only when what it read before has been written.
class Relay {
 public:
  enum class State {
    moving,
    /// Until a socket is ready, or `deadline`.
    waiting,
    /// The last of the reply is in the client's buffer. If it broke off, `cause` says why.
    finished,
    /// See `held_reply`.
    held,
    /// Before any of the answer went out; see `fault`.
    failed,
    /// The client is gone or does not read; `cause` says which.
    abandoned,
  };

  Relay(Downstream& client, Handler& handler, UpstreamPool& pool, const Limits& limits)
      : client_(client), handler_(handler), pool_(pool), limits_(limits) {}

  void start(const Request& request, const Forwarding& forwarding, Millis now);
  State step(Millis now);
  /// The cause is static text.
  void cut(std::string_view cause) { end(State::finished, cause); }
  /// Frees the held reply, once it has been answered.
  void release_reply() { held_body_.recycle(); }
  void recycle();
  void shrink();
  void use_small_reads() { in_.use_small_reads(); }

  /// What must be granted before more of a held reply is read, or 0.
  [[nodiscard]] std::size_t room_wanted() const;
  void take_room(std::size_t bytes) { held_body_.set_capacity(bytes); }
  [[nodiscard]] std::size_t capacity() const {
    return out_.capacity() + in_.capacity() + held_body_.capacity();
  }
  [[nodiscard]] bool awaits_client() const { return !client_.out.empty() || awaits_body(); }

  [[nodiscard]] Millis deadline() const { return deadline_; }
  [[nodiscard]] const Fault& fault() const { return fault_; }
  /// For the log.
  [[nodiscard]] std::string_view cause() const { return cause_; }
  [[nodiscard]] Reply held_reply() const {
    return {in_.head().status, held_fields_, held_body_.view()};
  }

 private:
  struct Upload {
    /// A large held body, which is sent after `out_` from where it lies.
    std::string_view tail;
    /// How much of the two has gone. It is kept while it could be needed for a second try.
    std::size_t sent = 0;
    /// Where the body starts in `out_`, while `gathering`.
    std::size_t body_start = 0;
    bool resendable = false;
    /// Nothing is sent yet, in the hope of seeing all of a small streamed body first.
    bool gathering = false;
    std::optional<Millis> gathering_ends;
    /// The upstream might read the body as a request, so none may follow on its connection.
    bool last = false;
    /// More of the body is still to come from the client.
    bool streaming = false;
    /// The upstream stopped taking it, or the client stopped sending.
    bool cut_short = false;
  };

  struct Download {
    bool begun = false;
    bool has_head = false;
    bool chunked = false;
    bool events = false;
  };

  /// One direction of a WebSocket. Its sender has `ended` it or `failed`, or its receiver is gone.
  enum class Flow { open, ended, failed, unwanted };

  struct Tunnel {
    bool open = false;
    Flow up = Flow::open;
    Flow down = Flow::open;
  };

  [[nodiscard]] bool running() const { return state_ == State::moving; }
  [[nodiscard]] bool holds_reply() const { return forwarding_.buffer_reply > 0; }
  [[nodiscard]] bool has_unsent() const {
    return !upload_.cut_short && upload_.sent < out_.size() + upload_.tail.size();
  }
  [[nodiscard]] bool awaits_body() const {
    return upload_.streaming && !upload_.cut_short && !has_unsent() && !download_.has_head;
  }

  bool connect();
  /// Gives up on this upstream, and readies the request for the next. False if none is left.
  bool fail_over();
  void wait(Millis now);
  void end(State state, std::string_view cause = {});
  void fail(Fault fault);

  // relay_upload.cpp
  void write_request(const Request& request);
  /// For another connection, while `out_` still holds all of it.
  void rewind_request();
  [[nodiscard]] bool may_resend() const;
  /// The request line and all fields but the framing: the part that depends on the upstream.
  void write_addressed_part(Buffer& out) const;
  /// True while it goes on.
  bool gather(Millis now);
  bool upload();
  bool read_request_body();
  void queue_request_body();

  // relay_download.cpp
  bool download();
  bool take_reply_head();
  /// The status line and the end-to-end fields, with a `Date` if they lack one.
  void write_reply_head();
  [[nodiscard]] bool passes_reply_field(std::size_t index) const;
  void begin_streamed_reply();
  void begin_held_reply();
  void take_reply_body();
  void on_upstream_closed(Io how);
  void refuse_large_reply();
  void finish_reply();

  // relay_tunnel.cpp
  /// False if the 101 is not one that we asked for.
  bool open_tunnel();
  void step_tunnel(Millis now);
  static bool pump(Flow& flow, Socket& from, Reader& in, Buffer& out, Socket& to);

  Downstream& client_;
  Handler& handler_;
  UpstreamPool& pool_;
  const Limits& limits_;

  Forwarding forwarding_;
  std::unique_ptr<Upstream> upstream_;
  Buffer out_;
  Reader in_;
  Upload upload_;
  Download download_;
  Tunnel tunnel_;
  /// How much of `out_` depends on which upstream gets it.
  std::size_t addressed_bytes_ = 0;
  std::vector<Header> held_fields_;
  Buffer held_body_;
  State state_ = State::moving;
  Fault fault_{};
  std::string_view cause_;
  Millis active_at_ = 0;
  Millis deadline_ = 0;
};

}  // namespace saltgate::http
