#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "base/event_loop.hpp"
#include "http/net/socket.hpp"
#include "http/server/admission.hpp"
#include "http/server/budget.hpp"
#include "http/server/transaction.hpp"

namespace saltgate::http {

class Worker;

/// A client's connection. Between requests it holds only a socket and a timer.
class Connection final : private Socket::Owner {
 public:
  Connection(Worker& worker, std::uint64_t number, std::string address);
  ~Connection();

  [[nodiscard]] bool start(Descriptor descriptor);
  /// Closes it as soon as no request is in flight. The worker must be draining.
  void drain();

  [[nodiscard]] std::uint64_t number() const { return number_; }
  /// Stands for the client's address; for IPv6, its /64.
  [[nodiscard]] std::size_t source() const;

  /// What it waits for.
  [[nodiscard]] const Need& need() const { return need_; }
  [[nodiscard]] bool take_overdraft() { return transaction_ && transaction_->take_overdraft(); }
  /// Goes on with what it has waited for. It may be destroyed.
  void grant();

  /// Frees the buffers' unused parts.
  void shrink();
  /// Nothing if it must not be closed.
  [[nodiscard]] std::optional<EvictionCandidate> as_candidate(Budget::Shortage shortage);
  /// Refuses the request in flight if it can, and frees what is short. It may be destroyed.
  void evict(Budget::Resource resource);

 private:
  void on_ready() override;
  /// Runs `work`, and destroys the connection if that returns false or throws.
  template <typename Work>
  void run_or_close(const Work& work);

  /// These return false when the connection is finished.
  bool serve(Millis now);
  bool idle(Millis now);
  bool linger(Millis now);

  /// True if it may go on at once.
  bool obtain(Need need);
  void take(Need need);
  void stop_waiting();

  void wake_by(Millis deadline);

  Worker& worker_;
  std::uint64_t number_;
  std::string address_;
  Socket socket_;
  std::unique_ptr<Transaction> transaction_;
  std::unique_ptr<EventLoop::Timer> timer_;
  Budget::Charge slot_;
  Budget::Charge handshake_;
  Need need_;
  Millis timer_at_ = kNever;
  /// When to close, if no request is in flight.
  Millis close_at_;
  /// When it began or last answered.
  Millis idle_since_;
  /// When it began, or last answered an authenticated request.
  Millis unauthenticated_since_;
  /// After a refusal.
  Millis read_again_at_ = 0;
  bool lingering_ = false;
  bool has_answered_ = false;
  /// Its last request was authenticated.
  bool authenticated_ = false;
};

}  // namespace saltgate::http
