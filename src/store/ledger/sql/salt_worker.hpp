#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

#include "store/ledger/sql/salt_ledger.hpp"
#include "store/ledger/sql/salt_log.hpp"
#include "store/sql/driver/reconnecting_database.hpp"

namespace saltgate::store::sql {

/// The thread that waits for the database on behalf of the event loops.
class SaltWorker {
 public:
  /// How long a caller waits for its job.
  static constexpr Millis kDeadline = 2 * kSecond;

  struct Job {
    std::vector<SaltClaim> claims;
    bool dry_run = false;
    Millis now = 0;
    /// On the steady clock. A job that is not begun by then is dropped, and `done` is not called.
    Millis deadline = 0;
    /// Called on the worker's thread.
    std::function<void(Settlement)> done;
  };

  explicit SaltWorker(SaltOptions options);
  ~SaltWorker() { stop_.request_stop(); }

  /// False if too many are waiting.
  bool submit(Job job);

  /// False while jobs would fail, unless nobody has submitted any. Any thread may ask.
  [[nodiscard]] bool healthy() const;

 private:
  void run(const std::stop_token& stop);
  std::optional<Job> next(const std::stop_token& stop);
  Settlement settle(const Job& job);
  /// Null while there is no connection or no table.
  SaltLog* connected();
  void check();
  void sweep_expired();
  void failed(const std::exception& error);

  SaltOptions options_;
  std::stop_source stop_;
  ReconnectingDatabase database_;
  std::optional<SaltLog> log_;
  /// Why a job cannot be done.
  std::string_view cause_;
  /// A statement was refused, and a probe is to tell whether all would be.
  bool in_doubt_ = false;
  bool more_to_sweep_ = false;
  /// On the injected clock.
  Millis swept_at_ = 0;
  Millis counted_at_ = 0;
  /// On the steady clock.
  Millis next_attempt_ = 0;
  Millis next_check_ = 0;
  Millis next_log_at_ = 0;
  /// 0 while the thread waits for a job.
  std::atomic<Millis> busy_since_ = 0;

  std::atomic<bool> in_use_ = false;
  /// Until a write shows otherwise.
  std::atomic<bool> failing_ = true;

  std::mutex mutex_;
  std::condition_variable_any wake_;
  std::deque<Job> jobs_;
  std::jthread thread_;
};

}  // namespace saltgate::store::sql
