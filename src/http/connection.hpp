#pragma once

#include <memory>
#include <string>

#include "base/event_loop.hpp"
#include "http/socket.hpp"
#include "http/transaction.hpp"

namespace saltgate::http {

class Worker;

/// A client's connection. Between requests it holds only a socket and a timer.
class Connection final : private Socket::Owner {
 public:
  Connection(Worker& worker, std::string address);
  ~Connection();

  [[nodiscard]] bool start(Descriptor descriptor);
  /// Closes it as soon as no request is in flight. The worker must be draining.
  void drain();

 private:
  void on_ready() override;
  /// These return false when the connection is finished.
  bool serve(Millis now);
  bool rest(Millis now);
  bool linger(Millis now);

  void return_transaction();
  void wake_by(Millis deadline);

  Worker& worker_;
  std::string address_;
  Socket socket_;
  std::unique_ptr<Transaction> transaction_;
  std::unique_ptr<EventLoop::Timer> watchdog_;
  Millis watchdog_at_ = kNever;
  /// When to close, if no request is in flight.
  Millis close_at_;
  bool lingering_ = false;
  bool has_answered_ = false;
};

}  // namespace saltgate::http
