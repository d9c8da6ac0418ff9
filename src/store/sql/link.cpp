#include "store/sql/link.hpp"

#include "base/steady_time.hpp"

namespace saltgate::store::sql {
namespace {

constexpr Millis kAskEvery = 500;
constexpr Millis kAgeLimit = kMinute;
constexpr Millis kReplicaAgeLimit = 5 * kSecond;
constexpr Millis kFailoverAgeLimit = kSecond;
/// A server that stays read-only for longer is taken for a replica.
constexpr Millis kLongestFailover = 10 * kMinute;

}  // namespace

Database& Link::get() {
  const bool connected = database_ && database_->connected();
  if (connected && steady_time() - asked_at_ >= kAskEvery) {
    ask_role();
  }
  if (!connected || steady_time() - connected_at_ >= age_limit()) {
    connect();
  }
  return *database_;
}

void Link::close() {
  if (database_) {
    database_->disconnect();
  }
}

Millis Link::age_limit() const {
  if (!read_only_) {
    return kAgeLimit;
  }
  return writable_at_ && steady_time() - *writable_at_ < kLongestFailover ? kFailoverAgeLimit
                                                                          : kReplicaAgeLimit;
}

void Link::connect() {
  if (database_) {
    database_->reconnect();
  } else {
    database_.emplace(url_, options_);
  }
  connected_at_ = steady_time();
  ask_role();
}

void Link::ask_role() {
  read_only_ = database_->read_only();
  asked_at_ = steady_time();
  if (!read_only_) {
    writable_at_ = asked_at_;
  }
}

}  // namespace saltgate::store::sql
