#pragma once

#include <memory>
#include <string>
#include <thread>
#include <unordered_map>
#include <vector>

#include "http/net/loop.hpp"
#include "http/server/admission.hpp"
#include "http/server/budget.hpp"
#include "http/server/connection.hpp"
#include "http/server/server.hpp"
#include "http/upstream/upstream.hpp"

namespace saltgate::http {

/// One thread, with its loop, its connections and its pools. Workers share only a budget.
class Worker {
 public:
  /// Returns once `set_up` has run, or throws what it threw.
  Worker(const ServerOptions& options, Budget& budget, const Server::WorkerSetup& set_up);
  ~Worker() { stop(); }

  /// Ends the thread. The loop stays, so that others may still post to it.
  void stop();
  [[nodiscard]] Loop& loop() { return *loop_; }
  /// Hands it a new connection, from any thread.
  void serve(Descriptor descriptor, std::string address);
  /// From any thread, after the last `serve`. Calls `done` once no connection is left.
  void drain(EventLoop::Callback done);

  // The rest is for its own thread.
  void configure(const Limits& limits, const ServerTls& tls);
  [[nodiscard]] const TlsContext* listener_tls() const { return listener_tls_.get(); }
  [[nodiscard]] bool draining() const { return draining_; }
  [[nodiscard]] Budget& budget() { return budget_; }
  [[nodiscard]] Admission& admission() { return admission_; }
  [[nodiscard]] const Limits& limits() const { return limits_; }

  std::unique_ptr<Transaction> acquire_transaction();
  void release_transaction(std::unique_ptr<Transaction> transaction);
  /// Destroys the connection.
  void remove(Connection& connection);

  /// Frees what it can spare without harm, and lists its connections.
  std::vector<EvictionCandidate> survey(Budget::Shortage shortage);
  /// False if the connection has moved on since the survey.
  bool evict(std::uint64_t connection, Budget::Shortage shortage);

 private:
  void run();
  void report_if_drained();

  Limits limits_;
  std::shared_ptr<const TlsContext> listener_tls_;
  std::unique_ptr<Loop> loop_ = Loop::make();
  Budget& budget_;
  Admission admission_{*loop_, budget_};
  UpstreamPool upstreams_;
  HandlerFactory make_handler_;
  std::vector<std::unique_ptr<Transaction>> spare_;
  std::unordered_map<std::uint64_t, std::unique_ptr<Connection>> connections_;
  std::uint64_t connections_made_ = 0;
  bool draining_ = false;
  EventLoop::Callback on_drained_;
  std::jthread thread_;
};

}  // namespace saltgate::http
