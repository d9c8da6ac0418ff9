#include "store/redis/connection.hpp"

#include <poll.h>
#include <sys/socket.h>
#include <sys/time.h>

#include <array>
#include <cerrno>

#include "base/steady_time.hpp"

namespace saltgate::store::redis {

Connection::Connection(const Url& url, Millis timeout_ms) : timeout_(timeout_ms) {
  const timeval timeout{timeout_ms / kSecond, timeout_ms % kSecond * 1000};
  context_.reset(redisConnectWithTimeout(url.host.c_str(), url.port, timeout));
  if (!context_ || context_->err != 0) {
    throw Failure(kUnreachable, context_ ? context_->errstr : "out of memory");
  }
  // Otherwise a firewall may silently drop an idle connection.
  redisEnableKeepAlive(context_.get());
  log_in(url);
}

void Connection::log_in(const Url& url) {
  // The reply is never quoted, since it may repeat the password.
  const auto require = [this](const std::string& request, const Fault& otherwise) {
    if (const Reply reply = ask(request); reply->type == REDIS_REPLY_ERROR) {
      throw Failure(fault_of(text_of(*reply), otherwise));
    }
  };
  if (!url.user.empty()) {
    require(command({"AUTH", url.user, url.password.reveal()}), kWrongPassword);
  } else if (!url.password.empty()) {
    require(command({"AUTH", url.password.reveal()}), kWrongPassword);
  }
  if (url.database != 0) {
    require(command({"SELECT", Decimal(url.database)}), kWrongDatabase);
  }
  call(command({"PING"}));
}

Reply Connection::ask(std::string_view request) {
  const Millis due = steady_time() + timeout_;
  while (send(request)) {
    if (request.empty()) {
      return await_reply();
    }
    await(POLLOUT, due);
  }
  throw Failure(kClosed);
}

Reply unless_error(Reply reply) {
  if (reply->type == REDIS_REPLY_ERROR) {
    const Fault& fault = fault_of(text_of(*reply));
    throw Failure(fault, &fault == &kRefused ? text_of(*reply) : "");
  }
  return reply;
}

Reply Connection::await_reply() {
  const Millis due = steady_time() + timeout_;
  for (bool open = true;; open = receive()) {
    if (Reply reply = next_reply()) {
      return reply;
    }
    if (garbled() || !open) {
      throw Failure(garbled() ? kProtocolError : kClosed);
    }
    await(POLLIN, due);
  }
}

void Connection::await(short event, Millis due) const {
  pollfd polled{descriptor(), event, 0};
  const Millis left = due - steady_time();
  if (left <= 0 || ::poll(&polled, 1, static_cast<int>(left)) == 0) {
    throw Failure(kTimedOut);
  }
}

bool Connection::send(std::string_view& bytes) {
  while (!bytes.empty()) {
    const ssize_t sent =
        ::send(descriptor(), bytes.data(), bytes.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
    if (sent < 0) {
      return errno == EAGAIN;
    }
    bytes.remove_prefix(static_cast<std::size_t>(sent));
  }
  return true;
}

bool Connection::receive() {
  std::array<char, 16384> chunk;
  while (true) {
    const ssize_t size = ::recv(descriptor(), chunk.data(), chunk.size(), MSG_DONTWAIT);
    if (size <= 0) {
      return size < 0 && errno == EAGAIN;
    }
    if (redisReaderFeed(context_->reader, chunk.data(), static_cast<std::size_t>(size)) !=
        REDIS_OK) {
      return false;
    }
  }
}

Reply Connection::next_reply() {
  void* reply = nullptr;
  redisReaderGetReply(context_->reader, &reply);
  return Reply(static_cast<redisReply*>(reply));
}

}  // namespace saltgate::store::redis
