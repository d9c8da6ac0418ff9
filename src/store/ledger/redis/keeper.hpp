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
struct Line {
  Line(const Url& url, Millis patience) : connection(url, patience) {}

  Connection connection;
  std::string sha;
  /// Keeper::generation() when it was checked.
  int generation = 0;
};

/// A thread that does all that would block a worker: it opens lines for the sessions, finds out
/// whether Redis is up, and keeps the marker alive. Any thread may call it.
class Keeper {
 public:
  /// Given the line, or the reason for having none. It runs on the keeper's thread, under its lock.
  using Delivery = std::function<void(std::shared_ptr<Line>, const Fault*)>;

  explicit Keeper(const Options& options);
  Keeper(const Keeper&) = delete;
  Keeper& operator=(const Keeper&) = delete;
  ~Keeper();

  /// Null while Redis is up.
  [[nodiscard]] const Fault* outage() const { return outage_; }
  [[nodiscard]] std::int64_t known_marker() const { return known_marker_; }
  /// Changes with each outage, and when another Redis process takes over. Older lines may lead to
  /// the wrong server.
  [[nodiscard]] int generation() const { return generation_; }

  void order_line(const void* customer, Delivery delivery);
  /// Once it returns, no delivery to this customer runs.
  void cancel_order(const void* customer);
  /// Redis counts as down until the next check shows otherwise.
  void report(const Failure& failure);

 private:
  struct Order {
    const void* customer;
    Delivery delivery;
  };

  void run();
  void update_outage();
  void probe();
  void open_line();
  [[nodiscard]] bool may_be_other_process();
  void leave_token();
  void vet_server(Connection& connection);
  void check_marker(bool other_process);
  void deliver();

  Url url_;
  Clock clock_;
  Millis patience_;
  Millis forget_until_;
  std::function<void(std::int64_t)> on_new_marker_;

  std::atomic<const Fault*> outage_ = nullptr;
  std::atomic<std::int64_t> known_marker_;
  std::atomic<int> generation_ = 0;

  // For the keeper's thread alone.
  std::shared_ptr<Line> line_;
  /// By the steady clock.
  Millis replace_line_at_ = 0;
  /// Empty before the first check.
  std::string run_id_;
  /// The SHA-1 of a script that only this keeper loads, where INFO is forbidden.
  std::string token_;
  bool demoted_ = false;
  Millis marker_seen_;
  Millis last_loss_ = 0;
  bool vetted_ = false;

  std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<Order> orders_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace saltgate::store::redis
