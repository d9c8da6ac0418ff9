#include "store/sql/driver/database.hpp"

#include <utility>

#include "messages/database.hpp"
#include "store/sql/driver/driver.hpp"
#include "store/sql/driver/watchdog.hpp"
#include "text/strings.hpp"

namespace saltgate::store::sql {
namespace {

/// How long the server's own timeout may take to be reported.
constexpr Millis kGrace = kSecond;

void hide(std::string& message, std::string_view secret) {
  constexpr std::string_view kMask = "***";
  for (std::size_t at = message.find(secret); !secret.empty() && at != std::string::npos;
       at = message.find(secret, at + kMask.size())) {
    message.replace(at, secret.size(), kMask);
  }
}

std::string without_secrets(const Error& error, const Values& values) {
  std::string message = error.what();
  for (const Value& value : values) {
    if (const auto* secret = std::get_if<Secret>(&value)) {
      hide(message, secret->reveal());
    }
  }
  return message.substr(0, message.find('\n'));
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

class Database::Connection {
 public:
  Connection(Url place, Options chosen) : url(std::move(place)), options(std::move(chosen)) {
    // The zone's present offset, so that CURRENT_TIMESTAMP fills a zoneless column with local time.
    const std::string now = options.zone.format(system_time());
    offset_ = now.substr(now.size() - 6);
    session_offset =
        (std::stoi(offset_.substr(1, 2)) * kHour + std::stoi(offset_.substr(4)) * kMinute) *
        (offset_.front() == '-' ? -1 : 1);
    if (url.dialect == Dialect::mysql && session_offset > 13 * kHour) {  // The most it takes.
      session_offset = 0;
      offset_ = "+00:00";
    }
    open();
    options.create = false;
  }

  /// If it fails, a connection that it had stays.
  void open() {
    std::unique_ptr<Driver> old_driver = std::move(driver);
    std::unique_ptr<Watchdog> old_watchdog = std::move(watchdog_);
    try {
      require_running();
      log_in();
      ++count;
    } catch (const Error& error) {
      watchdog_ = std::move(old_watchdog);
      driver = std::move(old_driver);
      throw Error(msg::cannot_open_database(url.describe(), without_secrets(error, {url.password})),
                  error.cause());
    }
  }

  void close() {
    watchdog_.reset();
    driver.reset();
  }

  std::int64_t run(std::string_view statement, const Values& values = {},
                   const RowHandler& on_row = {}) {
    for (const Value& value : values) {
      if (contains(to_text(value).value_or(""), '\0')) {
        throw Error("a value has a NUL character, which a database would cut it at; remove it",
                    Error::Cause::bad_value);
      }
    }
    if (!driver) {
      throw Error("the connection to the database is lost", Error::Cause::unreachable);
    }
    try {
      const Watchdog::Armed armed(watchdog_.get(), options.timeout + kGrace);
      return driver->run(statement, values, on_row);
    } catch (const Error& error) {
      require_running();
      if (watchdog_ && watchdog_->fired()) {
        throw Error("the database did not answer in time", Error::Cause::unreachable);
      }
      throw Error(without_secrets(error, values), error.cause());
    }
  }

  Url url;
  Options options;
  Millis session_offset = 0;
  std::uint64_t count = 0;
  std::unique_ptr<Driver> driver;

 private:
  void require_running() const {
    if (options.stop.stop_requested() || process_stop().stop_requested()) {
      throw Error("the gateway is stopping", Error::Cause::unreachable);
    }
  }

  void log_in() {
    if (url.dialect == Dialect::sqlite) {
      driver = open_sqlite(url, options);
      return;
    }
    driver = url.dialect == Dialect::mysql ? open_mysql(url) : open_postgresql(url, options);
    watchdog_ = std::make_unique<Watchdog>(driver->socket(), options.stop);
    if (url.dialect == Dialect::mysql) {
      run(mysql_settings(options), {offset_});
    } else {
      // PgBouncer keeps these two for each of its clients.
      run(concat("SET DateStyle = ISO; SET TIME ZONE INTERVAL '", offset_, "' HOUR TO MINUTE"));
    }
  }

  std::string offset_;
  std::unique_ptr<Watchdog> watchdog_;
};

Database::Database(const Secret& url, Options options) {
  try {
    connection_ = std::make_unique<Connection>(parse_url(url.reveal()), std::move(options));
  } catch (const std::invalid_argument& error) {
    throw Error(error.what());
  }
}

Database::~Database() = default;

Dialect Database::dialect() const {
  return connection_->url.dialect;
}

std::string Database::describe() const {
  return connection_->url.describe();
}

std::int64_t Database::execute(std::string_view statement, const Values& values) {
  return connection_->run(statement, values);
}

std::vector<Row> Database::query(std::string_view statement, const Values& values) {
  std::vector<Row> rows;
  for_each(statement, values, [&](const Row& row) { rows.push_back(row); });
  return rows;
}

void Database::for_each(std::string_view statement, const Values& values,
                        const RowHandler& on_row) {
  connection_->run(statement, values, on_row);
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
  converter.zone_ = connection_->options.zone;
  converter.mysql_ = dialect() == Dialect::mysql;
  if (converter.mysql_ &&
      !query("SELECT 1 FROM information_schema.columns WHERE table_schema = DATABASE() AND "
             "table_name = ? AND column_name = ? AND data_type = 'timestamp'",
             {std::string(table), std::string(column)})
           .empty()) {
    converter.offset_ = connection_->session_offset;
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

std::string_view Database::for_update() const {
  // A SQLite transaction that writes has the whole file to itself.
  return dialect() == Dialect::sqlite ? "" : " FOR UPDATE";
}

bool Database::connected() const {
  return connection_->driver != nullptr;
}

void Database::disconnect() {
  connection_->close();
}

void Database::reconnect() {
  connection_->open();
}

std::uint64_t Database::connections() const {
  return connection_->count;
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
