#include "store/sql/driver/database.hpp"

#include <fcntl.h>
#include <sys/socket.h>

#include <algorithm>
#include <atomic>
#include <thread>
#include <utility>

#include "base/descriptor.hpp"
#include "base/sleep.hpp"
#include "base/steady_time.hpp"
#include "messages/database.hpp"
#include "store/sql/driver/driver.hpp"
#include "text/strings.hpp"

namespace saltgate::store::sql {
namespace {

/// How long the server's own timeout may take to be reported.
constexpr Millis kGrace = kSecond;

std::string without_secrets(const Error& error, const Values& values) {
  std::string message = error.what();
  for (const Value& value : values) {
    if (const auto* secret = std::get_if<Secret>(&value)) {
      message = replace_all(message, secret->reveal(), "***");
    }
  }
  return message.substr(0, message.find('\n'));
}

/// Of a fixed zone, as "+08:00".
std::string offset_of(const TimeZone& zone) {
  const std::string moment = zone.format(0);
  return moment.substr(moment.size() - 6);
}

/// What stands in a versioned comment is for one make of server: MariaDB skips MySQL's.
std::string mysql_settings(const Database::Options& options) {
  const std::string lock_seconds = std::to_string(lock_timeout(options) / kSecond);
  return concat("SET autocommit = 1, time_zone = ?, lock_wait_timeout = ", lock_seconds,
                ", innodb_lock_wait_timeout = ", lock_seconds,
                " /*M!100101 , max_statement_time = ", std::to_string(options.timeout / kSecond),
                " */ /*!50708 , max_execution_time = ", std::to_string(options.timeout),
                // MySQL 8 would repeat the same update_time for a day.
                " */ /*!80003 , information_schema_stats_expiry = 0 */");
}

}  // namespace

Error::Cause cause_of(const std::exception& error) {
  const auto* known = dynamic_cast<const Error*>(&error);
  return known != nullptr ? known->cause() : Error::Cause::refused;
}

std::stop_source& process_stop() {
  static std::stop_source source;
  return source;
}

/// Shuts a socket down when a wait on it lasts too long, or at a stop, since the client libraries
/// block and a server that hangs enforces no timeout.
class Database::Watchdog {
 public:
  Watchdog(int socket, const std::stop_token& stop)
      : socket_(fcntl(socket, F_DUPFD_CLOEXEC, 0)),
        on_stop_(stop, [this] { fire(); }),
        on_process_stop_(process_stop().get_token(), [this] { fire(); }) {
    if (!socket_) {
      throw Error("no file descriptor is left for the database; raise the limit on open files");
    }
    thread_ = std::jthread([this](const std::stop_token& end) {
      while (sleep_unless_stopped(end, kSecond / 2)) {
        if (const Millis due = deadline; due != 0 && steady_time() > due) {
          fire();
        }
      }
    });
  }

  /// On the steady clock; 0 between statements.
  std::atomic<Millis> deadline = 0;
  std::atomic<bool> fired = false;

 private:
  void fire() {
    fired = true;
    shutdown(socket_.get(), SHUT_RDWR);
  }

  /// A duplicate, so that the number cannot pass to another file when the client closes its own.
  Descriptor socket_;
  std::stop_callback<std::function<void()>> on_stop_;
  std::stop_callback<std::function<void()>> on_process_stop_;
  std::jthread thread_;
};

Database::Database(const Secret& url, Options options) : options_(std::move(options)) {
  try {
    url_ = parse_url(url.reveal());
  } catch (const std::invalid_argument& error) {
    throw Error(error.what());
  }
  // The most that MySQL takes.
  if (const std::string offset = offset_of(session_zone_);
      dialect() == Dialect::mysql && offset.starts_with('+') && offset > "+13:00") {
    session_zone_ = TimeZone::named("UTC").value_or(TimeZone());
  }
  reconnect();
  options_.create = false;
}

Database::~Database() = default;

void Database::require_running() const {
  if (options_.stop.stop_requested() || process_stop().stop_requested()) {
    throw Error("the gateway is stopping", Error::Cause::unreachable);
  }
}

void Database::log_in() {
  if (dialect() == Dialect::sqlite) {
    driver_ = open_sqlite(url_, options_);
    return;
  }
  driver_ = dialect() == Dialect::mysql ? open_mysql(url_) : open_postgresql(url_, options_);
  watchdog_ = std::make_unique<Watchdog>(driver_->socket(), options_.stop);
  if (dialect() == Dialect::mysql) {
    execute(mysql_settings(options_), {offset_of(session_zone_)});
  } else {
    // PgBouncer keeps these two for each of its clients.
    execute(concat("SET DateStyle = ISO; SET TIME ZONE INTERVAL '", offset_of(session_zone_),
                   "' HOUR TO MINUTE"));
  }
}

void Database::reconnect() {
  std::unique_ptr<Driver> old_driver = std::move(driver_);
  std::unique_ptr<Watchdog> old_watchdog = std::move(watchdog_);
  try {
    require_running();
    log_in();
    ++connections_;
  } catch (const Error& error) {
    watchdog_ = std::move(old_watchdog);
    driver_ = std::move(old_driver);
    throw Error(msg::cannot_open_database(describe(), without_secrets(error, {url_.password})),
                error.cause());
  }
}

void Database::disconnect() {
  watchdog_.reset();
  driver_.reset();
}

std::int64_t Database::for_each(std::string_view statement, const Values& values,
                                const RowHandler& on_row) {
  for (const Value& value : values) {
    if (const auto text = to_text(value); text && std::ranges::count(*text, '\0') != 0) {
      throw Error("a value has a NUL character, which a database would cut it at; remove it",
                  Error::Cause::bad_value);
    }
  }
  if (!driver_) {
    throw Error("the connection to the database is lost", Error::Cause::unreachable);
  }
  try {
    const auto disarm = [](Watchdog* watchdog) { watchdog->deadline = 0; };
    const std::unique_ptr<Watchdog, decltype(disarm)> armed(watchdog_.get());
    if (armed) {
      armed->deadline = steady_time() + options_.timeout + kGrace;
    }
    return driver_->run(statement, values, on_row);
  } catch (const Error& error) {
    require_running();
    if (watchdog_ && watchdog_->fired) {
      throw Error("the database did not answer in time", Error::Cause::unreachable);
    }
    throw Error(without_secrets(error, values), error.cause());
  }
}

std::vector<Row> Database::query(std::string_view statement, const Values& values) {
  std::vector<Row> rows;
  for_each(statement, values, [&](const Row& row) { rows.push_back(row); });
  return rows;
}

bool Database::accepts(std::string_view statement) {
  try {
    execute(statement);
    return true;
  } catch (const Error& error) {
    if (error.cause() != Error::Cause::refused) {
      throw;
    }
    return false;
  }
}

bool Database::read_only() {
  if (dialect() == Dialect::sqlite) {
    return false;
  }
  const Cell value =
      query(dialect() == Dialect::mysql ? "SELECT @@global.read_only"
                                        : "SELECT current_setting('transaction_read_only')")
          .at(0)
          .at(0);
  return value != "0" && !equals_ignoring_case(value.value_or(""), "off");
}

bool Database::has_table(std::string_view table) {
  std::string_view statement = "SELECT 1 FROM sqlite_master WHERE lower(name) = ?";
  if (dialect() == Dialect::postgresql) {
    statement = "SELECT 1 WHERE to_regclass(?) IS NOT NULL";
  } else if (dialect() == Dialect::mysql) {
    statement =
        "SELECT 1 FROM information_schema.tables WHERE table_schema = DATABASE() AND "
        "table_name = ?";
  }
  return !query(statement, {std::string(table)}).empty();
}

TimeColumn Database::time_column(std::string_view table, std::string_view column) {
  TimeColumn converter;
  converter.zone_ = options_.zone;
  converter.mysql_ = dialect() == Dialect::mysql;
  if (converter.mysql_ &&
      !query("SELECT 1 FROM information_schema.columns WHERE table_schema = DATABASE() AND "
             "table_name = ? AND column_name = ? AND data_type = 'timestamp'",
             {std::string(table), std::string(column)})
           .empty()) {
    converter.zone_ = session_zone_;  // It is shown in that zone, without saying so.
  }
  return converter;
}

std::string Database::equals_exactly(std::string_view column) const {
  if (dialect() == Dialect::mysql) {
    return concat("CAST(CONVERT(", column, " USING utf8mb4) AS BINARY) = CAST(? AS BINARY)");
  }
  return dialect() == Dialect::sqlite ? concat(column, " = ? COLLATE BINARY")
                                      : concat("CAST(", column, " AS text) = ?");
}

Transaction::Transaction(Database& database, Kind kind) : database_(database) {
  if (kind == Kind::write) {
    database.execute(database.dialect() == Dialect::sqlite ? "BEGIN IMMEDIATE" : "BEGIN");
  } else if (database.dialect() == Dialect::mysql) {
    database.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ");
    database.execute("START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY");
  } else {
    database.execute(database.dialect() == Dialect::sqlite
                         ? "BEGIN"
                         : "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
  }
}

Transaction::~Transaction() {
  try {
    if (open_) {
      database_.execute("ROLLBACK");
    }
  } catch (const std::exception&) {
    // The server rolls back for a connection that has gone.
    database_.disconnect();
  }
}

void Transaction::commit() {
  database_.execute("COMMIT");
  open_ = false;
}

}  // namespace saltgate::store::sql
