#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <stop_token>
#include <string>
#include <vector>

#include "base/event_loop.hpp"
#include "http/exchange.hpp"
#include "http/server/budget.hpp"
#include "http/settings/limits.hpp"
#include "http/settings/tls.hpp"

namespace saltgate::http {

/// The parts of the free descriptors that clients may take. Each proxied one needs a second for its
/// upstream.
inline constexpr double kProxyDescriptorShare = 7.0 / 16;
inline constexpr double kAdminDescriptorShare = 1.0 / 8;

struct ServerOptions {
  /// An IP address or a host name.
  std::string host = "127.0.0.1";
  /// 0 takes any free port.
  std::uint16_t port = 0;
  unsigned threads = 1;
  Limits limits;
  ServerTls tls;
  /// Servers may share one. Without it, the server makes its own from `limits`.
  std::shared_ptr<Budget> budget;
};

/// An HTTP/1.1 server and reverse proxy with one event loop for each thread.
class Server {
 public:
  /// Called once on each worker thread.
  using WorkerSetup = std::function<HandlerFactory(EventLoop&)>;

  /// Binds and starts serving. Throws std::runtime_error if it cannot.
  Server(const ServerOptions& options, const WorkerSetup& set_up);
  /// Stops serving and joins the threads.
  ~Server();

  [[nodiscard]] std::uint16_t port() const;

  /// Any thread may call it. Requests in flight meet the new limits at their next step, and open
  /// connections keep the TLS that they began with.
  void reconfigure(const Limits& limits, const ServerTls& tls);
  /// Stops accepting, and closes each connection once it has no request in flight. Call it once.
  void begin_drain();
  /// Whether the last connection closed before `deadline`, and before `stop` was requested.
  bool await_drained(std::chrono::steady_clock::time_point deadline, const std::stop_token& stop);

 private:
  class Listener;

  std::shared_ptr<Budget> budget_;
  std::unique_ptr<Listener> listener_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::mutex mutex_;
  std::condition_variable_any progress_;
  std::size_t drained_ = 0;
};

}  // namespace saltgate::http
