#include "http/wire.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "http/net/address.hpp"

namespace saltgate::http::test {
namespace {

constexpr int kPatienceSeconds = 20;

void require(bool worked, const char* what) {
  if (!worked) {
    throw std::system_error(errno, std::generic_category(), what);
  }
}

Address loopback(std::uint16_t port) {
  return look_up("127.0.0.1", std::to_string(port), Lookup::numeric_only).at(0);
}

Descriptor dial(std::uint16_t port) {
  Descriptor descriptor(::socket(AF_INET, SOCK_STREAM, 0));
  const Address address = loopback(port);
  require(::connect(descriptor.get(), address.raw(), address.size) == 0, "connect");
  return descriptor;
}

bool becomes(const Descriptor& descriptor, short event, int millis) {
  pollfd wanted{descriptor.get(), event, 0};
  return ::poll(&wanted, 1, millis) == 1;
}

}  // namespace

Wire::Wire(Descriptor descriptor) : descriptor_(std::move(descriptor)) {
  const timeval patience{kPatienceSeconds, 0};
  const int on = 1;
  setsockopt(descriptor_.get(), SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  setsockopt(descriptor_.get(), SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
  setsockopt(descriptor_.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
}

Wire Wire::connect(std::uint16_t port) {
  return Wire(dial(port));
}

void Wire::send(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::send(descriptor_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    require(count > 0, "send");
    bytes.remove_prefix(static_cast<std::size_t>(count));
  }
}

std::size_t Wire::send_until_blocked(std::size_t most) {
  const std::string block(std::size_t{64} * 1024, 'x');
  std::size_t sent = 0;
  while (sent < most && becomes(descriptor_, POLLOUT, 200)) {
    const ssize_t count = ::send(descriptor_.get(), block.data(),
                                 std::min(block.size(), most - sent), MSG_NOSIGNAL | MSG_DONTWAIT);
    if (count < 0) {
      break;
    }
    sent += static_cast<std::size_t>(count);
  }
  return sent;
}

bool Wire::has_input_within(int millis) const {
  return !input_.empty() || becomes(descriptor_, POLLIN, millis);
}

bool Wire::read_more() {
  std::array<char, std::size_t{64} * 1024> block;
  const ssize_t count = ::recv(descriptor_.get(), block.data(), block.size(), 0);
  if (count < 0) {
    require(errno == ECONNRESET, "nothing arrived");
    was_reset_ = true;
    return false;
  }
  input_.append(block.data(), static_cast<std::size_t>(count));
  return count > 0;
}

void Wire::need_more() {
  if (!read_more()) {
    throw std::runtime_error("closed early, after: " + input_.substr(0, 200));
  }
}

std::string Wire::read(std::size_t count) {
  while (input_.size() < count) {
    need_more();
  }
  std::string taken = input_.substr(0, count);
  input_.erase(0, count);
  return taken;
}

std::string Wire::read_through(std::string_view end) {
  while (input_.find(end) == std::string::npos) {
    need_more();
  }
  return read(input_.find(end) + end.size());
}

std::string Wire::read_to_close() {
  while (read_more()) {
  }
  return std::exchange(input_, {});
}

void Wire::skip(std::size_t count) {
  while (input_.size() < count) {
    count -= input_.size();
    input_.clear();
    need_more();
  }
  input_.erase(0, count);
}

Received Wire::read_head() {
  return {read_through("\r\n\r\n"), ""};
}

Received Wire::read_message() {
  constexpr std::string_view kLength = "\r\nContent-Length: ";
  Received message = read_head();
  if (message.has(kLength)) {
    message.body =
        read(std::stoul(message.head.substr(message.head.find(kLength) + kLength.size())));
  } else if (message.has("\r\nTransfer-Encoding: chunked\r\n")) {
    for (std::size_t size = 1; size != 0;) {
      size = std::stoul(read_through("\r\n"), nullptr, 16);
      message.body += read(size);
      if (read(2) != "\r\n") {
        throw std::runtime_error("a chunk does not end in a line break");
      }
    }
  }
  return message;
}

bool Wire::ends_in_reset() {
  read_to_close();
  return was_reset_;
}

void Wire::end_writing() {
  ::shutdown(descriptor_.get(), SHUT_WR);
}

void Wire::reset() {
  const linger none{1, 0};
  setsockopt(descriptor_.get(), SOL_SOCKET, SO_LINGER, &none, sizeof none);
  close();
}

Port::Port(Mode mode) : descriptor_(::socket(AF_INET, SOCK_STREAM, 0)) {
  Address address = loopback(0);
  require(::bind(descriptor_.get(), address.raw(), address.size) == 0, "bind");
  getsockname(descriptor_.get(), address.raw(), &address.size);
  number_ = static_cast<std::uint16_t>(address.port());
  if (mode != Mode::refusing) {
    require(::listen(descriptor_.get(), mode == Mode::silent ? 0 : SOMAXCONN) == 0, "listen");
  }
  if (mode == Mode::silent) {
    // With its backlog full, a listener ignores further callers.
    backlog_filler_ = dial(number_);
    require(becomes(descriptor_, POLLIN, kPatienceSeconds * 1000), "fill the backlog");
  }
}

Wire Port::accept() {
  if (!becomes(descriptor_, POLLIN, kPatienceSeconds * 1000)) {
    throw std::runtime_error("nobody called");
  }
  return Wire(Descriptor(::accept(descriptor_.get(), nullptr, nullptr)));
}

bool Port::has_caller() const {
  return becomes(descriptor_, POLLIN, 0);
}

}  // namespace saltgate::http::test
