#pragma once

#include <hiredis/hiredis.h>

#include <memory>
#include <string_view>

#include "saltgate/time.hpp"
#include "store/redis/protocol.hpp"
#include "store/redis/url.hpp"

namespace saltgate::store::redis {

struct FreeReply {
  void operator()(redisReply* reply) const { freeReplyObject(reply); }
};
using Reply = std::unique_ptr<redisReply, FreeReply>;

/// Empty unless the reply is a string, a status or an error.
inline std::string_view text_of(const redisReply& reply) {
  return reply.str == nullptr ? std::string_view() : std::string_view(reply.str, reply.len);
}

inline bool lacks_script(const redisReply& reply) {
  return reply.type == REDIS_REPLY_ERROR && text_of(reply).starts_with("NOSCRIPT");
}

/// Throws Failure if the reply is an error.
Reply unless_error(Reply reply);

/// A connection is replaced at this age if a new one can be made, since its address may have come
/// to lead to another server while the old one still answers.
inline constexpr Millis kConnectionAge = 5 * kSecond;

/// A socket to Redis, logged in and on the right database. hiredis connects it and parses what
/// comes; the reads and writes are ours, so that they have deadlines and raise no SIGPIPE.
class Connection {
 public:
  // These block, each for about `timeout_ms` at most (a name look-up aside), and throw Failure.

  Connection(const Url& url, Millis timeout_ms);
  /// The reply may be an error.
  Reply ask(std::string_view request);
  /// An error reply is thrown.
  Reply call(std::string_view request) { return unless_error(ask(request)); }
  Reply await_reply();

  // These never block or throw.

  [[nodiscard]] int descriptor() const { return context_->fd; }
  /// Takes what it could send off the front. False if the connection is lost.
  [[nodiscard]] bool send(std::string_view& bytes);
  /// Reads all that has come. False if the connection is lost, though replies may remain.
  [[nodiscard]] bool receive();
  /// Null if no whole reply is left, or the stream is garbled.
  Reply next_reply();
  [[nodiscard]] bool garbled() const { return context_->reader->err != 0; }

 private:
  void log_in(const Url& url);
  void await(short event, Millis due) const;

  std::unique_ptr<redisContext, void (*)(redisContext*)> context_{nullptr, redisFree};
  Millis timeout_;
};

}  // namespace saltgate::store::redis
