#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "http/address.hpp"
#include "http/descriptor.hpp"
#include "http/poller.hpp"

namespace saltgate::http {

enum class Io { moved, blocked, ended, failed };

struct Transfer {
  Io result;
  std::size_t bytes = 0;
};

/// A non-blocking TCP stream; all reading and writing goes through here. It remembers whether it
/// is ready, so an attempt that would block costs no system call.
class Socket {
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
  [[nodiscard]] Io connected() const;

  Transfer read(std::span<char> into);
  Transfer write(std::string_view bytes);
  /// Reads and throws away.
  Io discard();

  void end_writing();
  /// Makes the close a reset, which the peer cannot take for the end of a message.
  void reset_on_close();
  void close();

  [[nodiscard]] Owner& owner() const { return *owner_; }
  void hand_to(Owner& owner) { owner_ = &owner; }
  /// Has the owner called in the next turn, even if nothing happens.
  void wake() { poller_.wake(*this); }

  /// A read may find something.
  [[nodiscard]] bool readable() const { return state_.readable; }
  /// The peer will send no more, though what it sent may still be unread.
  [[nodiscard]] bool peer_closed() const { return state_.peer_closed; }
  [[nodiscard]] bool broken() const { return state_.broken; }
  /// When bytes last moved either way.
  [[nodiscard]] Millis active_at() const { return active_at_; }

 private:
  friend class Poller;

  struct State {
    bool readable = false;
    bool writable = false;
    bool peer_closed = false;
    bool broken = false;
  };

  void note(std::uint32_t events);

  Poller& poller_;
  Owner* owner_;
  Poller::Token token_ = 0;
  Millis active_at_ = 0;
  Descriptor descriptor_;
  State state_;
  bool woken_ = false;
};

}  // namespace saltgate::http
