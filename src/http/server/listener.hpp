#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "base/descriptor.hpp"
#include "base/event_loop.hpp"
#include "http/server/budget.hpp"

namespace saltgate::http {

/// The one listening socket. `SO_REUSEPORT` would give each worker its own, but it spreads
/// connections unevenly and lets a second process take half of them unnoticed.
class Listener {
 public:
  using Receiver = std::function<void(Descriptor descriptor, std::string address)>;

  /// Throws std::runtime_error, with cause and cure, if it cannot listen.
  Listener(const std::string& host, std::uint16_t port, Budget& budget);

  [[nodiscard]] std::uint16_t port() const { return port_; }
  /// Call it on the loop's thread.
  void start(EventLoop& loop, Receiver receiver);
  /// Call it once the loop has stopped, and before the loop is destroyed.
  void stop();
  /// Accepts the connections that are waiting, and stops. Call it on the loop's thread.
  void finish();

 private:
  /// Returns 0, or the error.
  int accept_one();
  void accept_some();
  /// Makes room if a client is waiting.
  void await_room();
  void pause(int error);

  Budget& budget_;
  Descriptor descriptor_;
  std::uint16_t port_ = 0;
  Receiver receiver_;
  std::unique_ptr<EventLoop::Watch> watch_;
  std::unique_ptr<EventLoop::Timer> retry_;
  Millis next_warning_at_ = 0;
};

}  // namespace saltgate::http
