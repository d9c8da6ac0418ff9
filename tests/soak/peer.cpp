#include "peer.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <system_error>
#include <utility>

#include "text/strings.hpp"

namespace saltgate::soak {
namespace {

int checked(int result, const char* call) {
  if (result < 0) {
    throw std::system_error(errno, std::generic_category(), call);
  }
  return result;
}

Descriptor new_socket(int flags = 0) {
  return Descriptor(checked(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | flags, 0), "socket"));
}

sockaddr_in loopback(std::uint16_t port) {
  return {.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
}

}  // namespace

std::string_view Message::field(std::string_view start) const {
  const std::size_t found = head.find(start);
  if (found == std::string_view::npos) {
    return {};
  }
  const std::string_view rest = head.substr(found + start.size());
  return rest.substr(0, rest.find('\r'));
}

std::uint64_t leading_number(std::string_view text) {
  std::uint64_t number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  return number;
}

std::string on_the_wire(const OutgoingRequest& request) {
  std::string bytes = concat(request.method, " ", request.target, " HTTP/1.1\r\n");
  if (request.headers.empty() || request.headers.front().first != "Host") {
    bytes += "Host: 127.0.0.1\r\n";
  }
  for (const auto& [name, value] : request.headers) {
    bytes += concat(name, ": ", value, "\r\n");
  }
  if (!request.body.empty()) {
    bytes += concat("Content-Length: ", std::to_string(request.body.size()), "\r\n");
  }
  return concat(bytes, "\r\n", request.body);
}

Descriptor begin_connecting(std::uint16_t port) {
  Descriptor socket = new_socket(SOCK_NONBLOCK);
  const sockaddr_in address = loopback(port);
  const bool begun =
      ::connect(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0 ||
      errno == EINPROGRESS;
  return begun ? std::move(socket) : Descriptor();
}

Peer::Peer(Descriptor descriptor) : descriptor_(std::move(descriptor)) {
  const int on = 1;
  checked(::setsockopt(descriptor_.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on), "setsockopt");
}

Peer Peer::connect(std::uint16_t port) {
  Peer peer(new_socket());
  const sockaddr_in address = loopback(port);
  checked(::connect(peer.descriptor(), reinterpret_cast<const sockaddr*>(&address), sizeof address),
          "connect");
  return peer;
}

void Peer::give_up_after(std::chrono::seconds patience) const {
  const timeval time{patience.count(), 0};
  for (const int option : {SO_RCVTIMEO, SO_SNDTIMEO}) {
    checked(::setsockopt(descriptor(), SOL_SOCKET, option, &time, sizeof time), "setsockopt");
  }
}

void Peer::send(std::string_view bytes) const {
  ::send(descriptor(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
}

bool Peer::receive() {
  input_.erase(0, std::exchange(taken_, 0));
  std::array<char, 65536> buffer;
  const ssize_t count = ::recv(descriptor(), buffer.data(), buffer.size(), 0);
  if (count > 0) {
    input_.append(buffer.data(), static_cast<std::size_t>(count));
  }
  return count > 0;
}

std::optional<Message> Peer::next() {
  const std::string_view rest = std::string_view(input_).substr(taken_);
  const std::size_t end = rest.find("\r\n\r\n");
  if (end == std::string_view::npos) {
    return std::nullopt;
  }
  Message message{rest.substr(0, end + 4), {}};
  const std::size_t length = leading_number(message.field("\nContent-Length: "));
  message.body = rest.substr(message.head.size(), length);
  if (message.body.size() < length) {
    return std::nullopt;
  }
  taken_ += message.head.size() + length;
  return message;
}

Listener::Listener() : descriptor_(new_socket()) {
  sockaddr_in address = loopback(0);
  socklen_t size = sizeof address;
  checked(::bind(descriptor(), reinterpret_cast<sockaddr*>(&address), size), "bind");
  checked(::listen(descriptor(), SOMAXCONN), "listen");
  checked(::getsockname(descriptor(), reinterpret_cast<sockaddr*>(&address), &size), "getsockname");
  port_ = ntohs(address.sin_port);
}

Peer Listener::accept() const {
  return Peer(
      Descriptor(checked(::accept4(descriptor(), nullptr, nullptr, SOCK_CLOEXEC), "accept")));
}

}  // namespace saltgate::soak
