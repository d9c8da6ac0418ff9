#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "base/event_loop.hpp"
#include "http/exchange.hpp"
#include "http/limits.hpp"

namespace saltgate::http {

struct ServerOptions {
  /// An IP address or a host name.
  std::string host = "127.0.0.1";
  /// 0 takes any free port.
  std::uint16_t port = 0;
  unsigned threads = 1;
  Limits limits;
};

/// An HTTP/1.1 server and reverse proxy with one event loop for each thread.
class Server {
 public:
  /// Called once on each worker thread.
  using ServiceFactory = std::function<std::unique_ptr<Service>(EventLoop&)>;

  /// Binds and starts serving. Throws std::runtime_error, with cause and cure, if it cannot.
  Server(const ServerOptions& options, const ServiceFactory& make_service);
  /// Stops serving and joins the threads.
  ~Server();

  [[nodiscard]] std::uint16_t port() const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace saltgate::http
