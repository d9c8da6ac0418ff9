#pragma once

#include <future>
#include <memory>
#include <string>
#include <thread>
#include <unordered_map>
#include <vector>

#include "http/connection.hpp"
#include "http/loop.hpp"
#include "http/server.hpp"
#include "http/upstream.hpp"

namespace saltgate::http {

/// One thread, with its loop, its connections and its pools. Workers share nothing.
class Worker {
 public:
  /// Returns once the service is made, or throws what making it threw.
  Worker(const Limits& limits, const Server::ServiceFactory& make_service);
  ~Worker() { stop(); }

  /// Ends the thread. The loop stays, so that others may still post to it.
  void stop();
  /// Hands it a new connection, from any thread.
  void serve(Descriptor descriptor, std::string address);

  [[nodiscard]] Loop& loop() { return *loop_; }
  [[nodiscard]] const Limits& limits() const { return limits_; }

  std::unique_ptr<Transaction> lend_transaction();
  void take_back(std::unique_ptr<Transaction> transaction);
  /// Destroys the connection.
  void remove(Connection& connection) { connections_.erase(&connection); }

 private:
  void run(const Server::ServiceFactory& make_service, std::promise<void> started);

  Limits limits_;
  std::unique_ptr<Loop> loop_;
  UpstreamPool upstreams_;
  std::unique_ptr<Service> service_;
  std::vector<std::unique_ptr<Transaction>> spare_;
  std::unordered_map<Connection*, std::unique_ptr<Connection>> connections_;
  std::jthread thread_;
};

}  // namespace saltgate::http
