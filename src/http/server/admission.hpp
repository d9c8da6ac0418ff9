#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <unordered_map>
#include <utility>

#include "http/net/loop.hpp"
#include "http/server/budget.hpp"

namespace saltgate::http {

/// What a connection needs before it can go on.
struct Need {
  enum class Kind {
    nothing,
    /// Room in the budget for `bytes` more.
    memory,
    /// The worker's time, to check `bytes` from a client that is not yet authenticated.
    cpu,
  };

  Kind kind = Kind::nothing;
  std::size_t bytes = 0;
  /// This request or the connection's last one is authenticated.
  bool has_priority = false;
  /// The upstream has done its work, so this is served before any request.
  bool for_reply = false;
};

class Connection;

/// Connections that wait for something scarce, by fair queueing. Requests of about one size from
/// one address are a flow. A flow is served in order, and all flows get the same bytes, so neither
/// large requests nor a busy address can keep the others waiting.
class FairQueue {
 public:
  [[nodiscard]] bool empty() const { return queue_.empty(); }
  [[nodiscard]] Connection& front() const { return *queue_.begin()->second.connection; }

  /// It must not be waiting already. One that `has_priority` is ahead of all that do not.
  void add(Connection& connection, std::size_t source, std::size_t bytes, bool has_priority);
  void remove(const Connection& connection);

 private:
  struct Flow {
    std::size_t waiting = 0;
    std::uint64_t last_finish = 0;
  };
  struct Entry {
    Connection* connection;
    std::size_t flow;
  };
  /// By whether it must let others go first, and then by its virtual finish time.
  using Queue = std::multimap<std::pair<bool, std::uint64_t>, Entry>;

  Queue queue_;
  std::unordered_map<const Connection*, Queue::iterator> places_;
  std::unordered_map<std::size_t, Flow> flows_;
  /// In bytes served to a flow that has always been waiting.
  std::uint64_t virtual_time_ = 0;
};

/// Decides when one worker's connections get what they need. While nothing is short, none waits.
class Admission {
 public:
  Admission(Loop& loop, Budget& budget) : loop_(loop), budget_(budget), timer_(loop.timer()) {}

  /// True if the connection may have it now. Otherwise its `grant` is called later.
  bool ask(Connection& connection, const Need& need);
  void withdraw(const Connection& connection);
  /// A request was checked and then refused. As much time again is left to the other connections,
  /// so forgeries cannot take more than half of the worker.
  void note_wasted_cpu(std::chrono::steady_clock::duration spent);
  /// When a connection that goes on sending after a refusal may next be read. They share one pace.
  Millis pace();
  /// As `Loop::compute`. No other large request gets its turn meanwhile.
  void compute(EventLoop::Callback work, EventLoop::Callback done);

 private:
  void call_back_soon();
  void grant_memory(FairQueue& queue);
  void grant_cpu();
  void grant_large_cpu();

  Loop& loop_;
  Budget& budget_;
  FairQueue memory_queue_;
  FairQueue reply_memory_queue_;
  FairQueue cpu_queue_;
  FairQueue large_cpu_queue_;
  std::unique_ptr<EventLoop::Timer> timer_;
  bool computing_ = false;
  std::chrono::microseconds paced_until_{};
  std::chrono::steady_clock::time_point backoff_until_;
};

}  // namespace saltgate::http
