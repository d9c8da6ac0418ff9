#pragma once

#include <cerrno>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <system_error>

#include "script.hpp"

namespace saltgate::bench {

using Clock = std::chrono::steady_clock;

/// Passes on the result of a system call, or throws its error.
template <typename Result>
Result checked(Result result, const char* call) {
  if (result < 0) {
    throw std::system_error(errno, std::generic_category(), call);
  }
  return result;
}

/// A kept connection to a port on loopback, which takes one flow at a time.
class Connection {
 public:
  explicit Connection(std::uint16_t port);
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection();

  void start(const Flow& flow, std::string nonce, Clock::time_point due);

  /// Call when the socket is readable. True once the flow's last answer is in.
  bool receive();

  [[nodiscard]] int socket() const { return socket_; }
  [[nodiscard]] Clock::time_point due() const { return due_; }

 private:
  struct Answer;

  void send_step();

  int socket_;
  const Flow* flow_ = nullptr;
  std::size_t step_ = 0;
  Clock::time_point due_;
  Values values_;
  std::string output_;
  std::string input_;
  std::unique_ptr<Answer> answer_;
};

}  // namespace saltgate::bench
