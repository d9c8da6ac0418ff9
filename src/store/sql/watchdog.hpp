#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "base/steady_time.hpp"
#include "saltgate/time.hpp"

namespace saltgate::store::sql {

/// Shuts a socket down when a wait on it lasts too long, since libpq has no read timeout.
class Watchdog {
 public:
  explicit Watchdog(int socket);
  Watchdog(const Watchdog&) = delete;
  Watchdog& operator=(const Watchdog&) = delete;
  ~Watchdog();

  void arm(Millis timeout) { deadline_ = steady_time() + timeout; }
  void disarm() { deadline_ = 0; }
  void fire();
  [[nodiscard]] bool fired() const { return fired_; }

 private:
  /// A duplicate, so that the number cannot pass to another file when the client closes its own.
  int socket_;
  std::atomic<Millis> deadline_ = 0;
  std::atomic<bool> fired_ = false;
  std::mutex mutex_;
  std::condition_variable_any wake_;
  std::jthread thread_;
};

}  // namespace saltgate::store::sql
