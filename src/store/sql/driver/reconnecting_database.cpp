#include "store/sql/driver/reconnecting_database.hpp"

#include <utility>

#include "base/log.hpp"
#include "base/steady_time.hpp"
#include "text/strings.hpp"

namespace saltgate::store::sql {
namespace {

constexpr Millis kAskEvery = 500;
constexpr Millis kAgeLimit = kMinute;
constexpr Millis kReplicaAgeLimit = 5 * kSecond;
constexpr Millis kFailoverAgeLimit = kSecond;
/// A server that stays read-only for longer is taken for a replica.
constexpr Millis kLongestFailover = 10 * kMinute;

}  // namespace

Database& ReconnectingDatabase::get() {
  const bool connected = database_ && database_->connected();
  if (connected && steady_time() - asked_at_ >= kAskEvery) {
    ask_role();
  }
  if (!connected) {
    connect();
  } else if (steady_time() - connected_at_ >= age_limit()) {
    renew();
  }
  return *database_;
}

void ReconnectingDatabase::close() {
  if (database_) {
    database_->disconnect();
  }
}

Millis ReconnectingDatabase::age_limit() const {
  if (!read_only_) {
    return kAgeLimit;
  }
  return writable_at_ && steady_time() - *writable_at_ < kLongestFailover ? kFailoverAgeLimit
                                                                          : kReplicaAgeLimit;
}

void ReconnectingDatabase::connect() {
  if (database_) {
    database_->reconnect();
  } else {
    database_.emplace(url_, options_);
  }
  connected_at_ = steady_time();
  ask_role();
}

void ReconnectingDatabase::renew() {
  const std::uint64_t before = database_->connections();
  try {
    connect();
    overdue_ = false;
  } catch (const Error& error) {
    // A file that cannot be opened has gone, and what is written to it is lost.
    if (database_->connections() != before || database_->dialect() == Dialect::sqlite) {
      close();
      throw;
    }
    // Asked first, so that a server that is down, or a stop, is reported as that.
    ask_role();
    connected_at_ = steady_time();
    if (!std::exchange(overdue_, true)) {
      log::warn(concat(error.what(), "; keeping the old connection until a new one can be made"));
    }
  }
}

void ReconnectingDatabase::ask_role() {
  read_only_ = database_->read_only();
  asked_at_ = steady_time();
  if (!read_only_) {
    writable_at_ = asked_at_;
  }
}

}  // namespace saltgate::store::sql
