#pragma once

#include <gtest/gtest.h>

#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <string>

#include "http/server/server.hpp"
#include "http/wire.hpp"

namespace saltgate::http::test {

inline const std::string kGet = "GET / HTTP/1.1\r\nHost: api\r\n\r\n";
inline const std::string kOk = "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok";
inline const std::string kPost = "POST / HTTP/1.1\r\nHost: api\r\n";
inline const std::string kChunkedPost = kPost + "Transfer-Encoding: chunked\r\n\r\n";
inline const std::string kChunkedOk = "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n";
inline constexpr std::size_t kMiB = std::size_t{1024} * 1024;

/// The head of a POST.
std::string post_of(std::size_t length, const std::string& fields = "");

/// A server in front of an upstream that the test plays. Set the members before `connect`.
///
/// By default every request is forwarded, and a failure is answered 400 with its name as the body.
/// Fields named `X-Private` are dropped, and a watched body must not hold "forbidden".
class Rig : public ::testing::Test {
 public:
  void start();
  Wire connect();
  /// Connects and sends.
  Wire call(const std::string& bytes);
  /// Sends on a new connection, and returns the body of the answer.
  std::string answer_to(const std::string& bytes);
  /// Serves one request on a new upstream connection, which is returned.
  Wire serve(const std::string& reply);
  /// Waits for the next `on_done`.
  Outcome outcome();

  void forward(Exchange& exchange);
  void hold_bodies(std::size_t limit);
  void refuse_all();
  void record(const Outcome& outcome);

  Port upstream;
  std::string upstream_url = upstream.url();
  ServerOptions options;
  Forwarding forwarding;
  std::function<void(Exchange&, EventLoop&)> on_request = [this](Exchange& exchange, EventLoop&) {
    forward(exchange);
  };
  std::function<void(Exchange&)> on_body = [this](Exchange& exchange) { forward(exchange); };
  bool records_outcomes = true;
  std::unique_ptr<Server> server;

 protected:
  void TearDown() override { server.reset(); }

 private:
  std::mutex mutex_;
  std::condition_variable recorded_;
  std::deque<Outcome> outcomes_;
};

}  // namespace saltgate::http::test
