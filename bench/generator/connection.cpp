#include "connection.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>
#include <stdexcept>
#include <string_view>
#include <utility>

namespace saltgate::bench {

namespace http = boost::beast::http;

struct Connection::Answer : http::response_parser<http::string_body> {};

Connection::Connection(std::uint16_t port)
    : socket_(checked(::socket(AF_INET, SOCK_STREAM, 0), "socket")) {
  const int on = 1;
  checked(setsockopt(socket_, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on), "setsockopt");
  const timeval patience{.tv_sec = 30};
  checked(setsockopt(socket_, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience), "setsockopt");
  const sockaddr_in address{
      .sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
  checked(connect(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address), "connect");
}

Connection::~Connection() {
  close(socket_);
}

void Connection::start(const Flow& flow, std::string nonce, Clock::time_point due) {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  const auto milliseconds = now / std::chrono::milliseconds(1);
  values_["nonce"] = std::move(nonce);
  values_["milliseconds"] = std::to_string(milliseconds);
  values_["seconds"] = std::to_string(milliseconds / 1000);
  flow_ = &flow;
  step_ = 0;
  due_ = due;
  send_step();
}

void Connection::send_step() {
  (*flow_)[step_].write(values_, output_);
  answer_ = std::make_unique<Answer>();
  answer_->eager(true);
  // This blocks only for a request that overflows the socket's buffer.
  for (std::string_view rest = output_; !rest.empty();) {
    const auto sent = checked(send(socket_, rest.data(), rest.size(), MSG_NOSIGNAL), "send");
    rest.remove_prefix(static_cast<std::size_t>(sent));
  }
}

bool Connection::receive() {
  static std::array<char, 16384> buffer;
  const auto size = checked(recv(socket_, buffer.data(), buffer.size(), 0), "recv");
  if (size == 0 || !answer_) {
    throw std::runtime_error("the server closed a connection, or answered unasked");
  }
  input_.append(buffer.data(), static_cast<std::size_t>(size));
  boost::beast::error_code error;
  input_.erase(0, answer_->put(boost::asio::buffer(input_), error));
  if (error && error != http::error::need_more) {
    throw std::runtime_error("an answer was not HTTP: " + error.message());
  }
  if (!answer_->is_done()) {
    return false;
  }
  (*flow_)[step_].accept(answer_->get().result_int(), answer_->get().body(), values_);
  answer_.reset();
  if (++step_ == flow_->size()) {
    return true;
  }
  send_step();
  return false;
}

}  // namespace saltgate::bench
