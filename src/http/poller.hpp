#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "http/descriptor.hpp"
#include "saltgate/time.hpp"

namespace saltgate::http {

class Socket;

/// The edge-triggered epoll set of a worker's sockets, which its loop watches as one descriptor.
///
/// Asio spends a system call on each wait (a read that finds nothing, or an `epoll_ctl`) and does
/// not report a peer's close. Here a socket is registered once, and read only when it has data.
class Poller {
 public:
  /// `request_turn` must lead to a call of `turn`, later.
  explicit Poller(std::function<void()> request_turn);

  [[nodiscard]] int descriptor() const { return epoll_.get(); }
  /// Monotonic time, as of the start of the turn.
  [[nodiscard]] Millis now() const { return now_; }

  /// Tells the owner of each socket that is ready or woken.
  void turn();

 private:
  friend class Socket;

  /// A descriptor and a serial number, so that a closed socket's events never reach its successor.
  using Token = std::uint64_t;

  [[nodiscard]] bool add(Socket& socket);
  void remove(const Socket& socket);
  void wake(Socket& socket);
  [[nodiscard]] Socket* find(Token token) const;

  Descriptor epoll_;
  std::function<void()> request_turn_;
  std::vector<Socket*> by_descriptor_;
  std::vector<Token> woken_;
  std::vector<Token> running_;
  std::uint32_t serial_ = 0;
  bool turn_coming_ = false;
  Millis now_;
};

Millis monotonic_time();

}  // namespace saltgate::http
