#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "base/descriptor.hpp"
#include "http/net/address.hpp"
#include "http/net/poller.hpp"
#include "http/net/tls_stream.hpp"

namespace saltgate::http {

/// A non-blocking TCP stream, plain or TLS; all reading and writing goes through here. It remembers
/// whether it is ready, so an attempt that would block costs no system call.
class Socket final : Poller::Source {
 public:
  class Owner {
   public:
    /// Something may have changed. The owner may destroy the socket, and itself.
    virtual void on_ready() = 0;

   protected:
    ~Owner() = default;
  };

  Socket(Poller& poller, Owner& owner) : poller_(poller), owner_(&owner) {}
  Socket(const Socket&) = delete;
  Socket& operator=(const Socket&) = delete;
  ~Socket() { close(); }

  [[nodiscard]] bool adopt(Descriptor descriptor);
  /// Starts to connect; `connected` tells how it went.
  [[nodiscard]] bool connect(const Address& address);
  [[nodiscard]] Io connected();
  /// Starts TLS, right after `adopt`, or after `connect` with the `host` that the peer must prove.
  [[nodiscard]] bool secure(const TlsContext& context, std::string_view host = {});

  Transfer read(std::span<char> into) { return tls_ ? tls_->read(into) : receive(into); }
  /// What it does not take must start the next write.
  Transfer write(std::string_view bytes);
  /// Reads and throws away.
  Io discard();

  void end_writing();
  /// Makes the close a reset, which the peer cannot take for the end of a message.
  void reset_on_close();
  void close();

  [[nodiscard]] Owner& owner() const { return *owner_; }
  void set_owner(Owner& owner) { owner_ = &owner; }
  /// Has the owner called again soon, even if nothing happens.
  void wake() { poller_.wake(*this); }

  /// A read may find something.
  [[nodiscard]] bool readable() const { return tls_ ? tls_->readable() : state_.readable; }
  /// The peer will send no more, though what it sent may still be unread.
  [[nodiscard]] bool peer_closed() const { return state_.peer_closed; }
  [[nodiscard]] bool broken() const { return state_.broken; }
  [[nodiscard]] bool is_secure() const { return tls_ != nullptr; }
  [[nodiscard]] bool is_secured_by(const TlsContext& context) const {
    return tls_ && tls_->uses(context);
  }
  /// TLS ended without close_notify, so anyone on the way may have ended it.
  [[nodiscard]] bool cut_off() const { return tls_ && tls_->cut_off(); }
  /// The peer spoke plain HTTP where TLS was due. Reads fail, and writes go out plain.
  [[nodiscard]] bool peer_is_plain() const { return tls_ && tls_->peer_is_plain(); }
  /// `end_writing` waits for room to send close_notify, and will finish by itself.
  [[nodiscard]] bool ending() const { return state_.ending; }
  /// About how much memory a TLS handshake that has begun and not ended holds.
  [[nodiscard]] std::size_t handshake_bytes() const { return tls_ ? tls_->handshake_bytes() : 0; }
  /// How far the peer has fallen behind a modest pace of sending, or of taking what we sent.
  [[nodiscard]] Millis lag();
  /// Counts `lag` from now.
  void reset_lag() { paced_until_ = poller_.now(); }
  /// When bytes last moved either way.
  [[nodiscard]] Millis active_at() const { return active_at_; }

 private:
  friend class TlsStream;

  struct State {
    bool readable = false;
    bool writable = false;
    bool peer_closed = false;
    bool broken = false;
    bool ending = false;
  };

  Transfer receive(std::span<char> into);
  Transfer send(std::string_view bytes);
  void note_progress(std::size_t bytes);
  void note(std::uint32_t events) override;
  void run() override { owner_->on_ready(); }

  Poller& poller_;
  Owner* owner_;
  Millis active_at_ = 0;
  /// The moment up to which the peer has kept pace.
  Millis paced_until_ = 0;
  /// Sent, and not yet known to have been taken.
  std::size_t unconfirmed_ = 0;
  std::unique_ptr<TlsStream> tls_;
  Descriptor descriptor_;
  State state_;
};

}  // namespace saltgate::http
