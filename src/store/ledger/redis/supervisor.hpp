#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <thread>

#include "store/ledger/redis/redis_ledger.hpp"
#include "store/redis/connection.hpp"

namespace saltgate::store::redis {

/// A connection on which the script is loaded and the marker has been checked.
struct ScriptConnection : Connection {
  using Connection::Connection;

  std::string sha;
  /// Supervisor::generation() when it was checked.
  int generation = 0;
};

/// A thread that does all that would block a worker: it opens connections for the sessions, finds
/// out whether Redis is up, and keeps the marker alive. Any thread may call it.
class Supervisor {
 public:
  /// Given the connection, or the reason for having none. It runs on the supervisor's thread, under
  /// its lock.
  using Callback = std::function<void(std::shared_ptr<ScriptConnection>, const Fault*)>;

  explicit Supervisor(const Options& options);

  [[nodiscard]] const Options& options() const { return options_; }
  /// Null while Redis is up.
  [[nodiscard]] const Fault* outage() const { return outage_; }
  [[nodiscard]] std::int64_t known_marker() const { return known_marker_; }
  /// Changes with each outage, and when another Redis process takes over. Older connections may
  /// lead to the wrong server.
  [[nodiscard]] int generation() const { return generation_; }

  void request_connection(Callback callback);
  /// Redis counts as down until the next check shows otherwise.
  void report(const Failure& failure);

 private:
  void run(const std::stop_token& stop);
  void update_outage();
  void probe();
  void connect();
  void check_configuration();
  void check_marker(bool other_process);
  void serve_requests();

  Options options_;
  Url url_;
  /// For the log.
  std::string name_ = "Redis at " + url_.describe();

  std::atomic<const Fault*> outage_ = nullptr;
  std::atomic<std::int64_t> known_marker_;
  std::atomic<int> generation_ = 0;

  // For the supervisor's thread alone.
  std::shared_ptr<ScriptConnection> connection_;
  /// By the steady clock.
  Millis renew_at_ = 0;
  /// Empty before the first check.
  std::string run_id_;
  /// The SHA-1 of a script that only this supervisor loads, where INFO is forbidden.
  std::string token_;
  bool demoted_ = false;
  Millis marker_seen_;
  Millis last_loss_ = 0;
  bool configuration_checked_ = false;

  std::mutex mutex_;
  std::condition_variable_any wake_;
  std::deque<Callback> requests_;
  std::jthread thread_;
};

}  // namespace saltgate::store::redis
