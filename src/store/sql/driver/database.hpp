#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "base/time_zone.hpp"
#include "store/sql/driver/url.hpp"
#include "text/message.hpp"

namespace saltgate::store::sql {

/// Any failure of the database. Its text holds no password and no bound secret.
class Error : public LocalizedError {
 public:
  enum class Cause {
    /// Whatever is none of the others, such as a missing table or right.
    refused,
    /// One of the statement's values does not fit.
    bad_value,
    read_only,
    /// Another transaction was in the way.
    locked,
    /// The connection failed, the answer took too long, or the disk is full. A write may have been
    /// done.
    unreachable,
  };

  explicit Error(Message message, Cause cause = Cause::refused)
      : LocalizedError(std::move(message)), cause_(cause) {}
  /// For text that has no translation, such as the server's own.
  explicit Error(std::string_view text, Cause cause = Cause::refused)
      : Error(Message::verbatim(text), cause) {}

  [[nodiscard]] Cause cause() const { return cause_; }

 private:
  Cause cause_;
};

/// `refused` for what is no Error.
Error::Cause cause_of(const std::exception& error);

/// For a process that is about to end: a stop acts as `Options::stop` does, on every connection.
std::stop_source& process_stop();

/// A bound parameter; `Value{}` is NULL. Bind a secret as a Secret, to keep it out of errors.
using Value = std::variant<std::monostate, std::int64_t, std::string, Secret>;
using Values = std::vector<Value>;

/// A value as the database prints it; nothing for NULL.
using Cell = std::optional<std::string>;
using Row = std::vector<Cell>;

/// Reads a whole number, or a boolean or bit as 0 or 1. Nothing for NULL or anything else.
std::optional<std::int64_t> to_integer(const Cell& cell);

/// Converts moments to and from the values of one column, which may have a zone or not.
class TimeColumn {
 public:
  /// Nothing for what is no moment, such as MySQL's zero date.
  [[nodiscard]] std::optional<Millis> read(std::string_view text) const;
  /// NULL for nothing. MySQL gets whole seconds, rounded down.
  [[nodiscard]] Value write(std::optional<Millis> moment) const;

 private:
  friend class Database;
  TimeZone zone_;
  bool mysql_ = false;
};

class Driver;

/// One connection, for one thread at a time. Every call may throw Error.
class Database {
 public:
  struct Options {
    /// For columns without a zone.
    TimeZone zone;
    /// The server ends a statement that takes longer. If it does not, the connection is broken.
    Millis timeout = 15 * kSecond;
    /// Whether a missing SQLite file is made, readable by its owner alone.
    bool create = true;
    /// Makes a waiting call throw, and all later ones. A login is not cut short, but is bounded.
    std::stop_token stop;
  };
  using RowHandler = std::function<void(const Row&)>;

  Database(const Secret& url, Options options);
  ~Database();

  [[nodiscard]] Dialect dialect() const { return url_.dialect; }
  /// Which database this is, for messages.
  [[nodiscard]] std::string describe() const { return url_.describe(); }

  /// Each `?` stands for the next value. Returns the number of rows matched.
  std::int64_t execute(std::string_view statement, const Values& values = {}) {
    return for_each(statement, values, {});
  }
  std::vector<Row> query(std::string_view statement, const Values& values = {});
  /// The same, a row at a time. `on_row` must not use this connection.
  std::int64_t for_each(std::string_view statement, const Values& values, const RowHandler& on_row);
  /// Runs it, and returns false if it is `refused`. Not within a transaction.
  bool accepts(std::string_view statement);

  /// Whether the server is a replica, or has been set to take no writes.
  bool read_only();
  bool has_table(std::string_view table);
  TimeColumn time_column(std::string_view table, std::string_view column);
  /// A condition, with one `?`, that a text column equals a value exactly, letter case too.
  /// In MySQL it can use no index: put `column = ? AND` before it on a large table.
  [[nodiscard]] std::string equals_exactly(std::string_view column) const;
  /// Ends a SELECT whose rows must stay as they are until the transaction ends. A SQLite
  /// transaction that writes has the whole file to itself.
  [[nodiscard]] std::string_view for_update() const {
    return dialect() == Dialect::sqlite ? "" : " FOR UPDATE";
  }

  [[nodiscard]] bool connected() const { return driver_ != nullptr; }
  /// Calls throw from then on, until `reconnect`.
  void disconnect();
  /// Looks the server's name up again. It makes no SQLite file. Every TimeColumn stays valid. If it
  /// fails, the old connection stays.
  void reconnect();
  /// How many connections it has made.
  [[nodiscard]] std::uint64_t connections() const { return connections_; }

 private:
  class Watchdog;

  void require_running() const;
  void log_in();

  Url url_;
  Options options_;
  /// At its present offset, so that CURRENT_TIMESTAMP fills a zoneless column with local time.
  TimeZone session_zone_ = options_.zone.fixed_at(system_time());
  std::uint64_t connections_ = 0;
  std::unique_ptr<Driver> driver_;
  std::unique_ptr<Watchdog> watchdog_;
};

/// Rolls back unless it is committed. Bind status values, as numbers: that fits
/// boolean columns as well as numeric ones.
class Transaction {
 public:
  enum class Kind {
    write,
    /// Reads every table as of one moment.
    snapshot,
  };

  explicit Transaction(Database& database, Kind kind = Kind::write);
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;
  ~Transaction();

  void commit();

 private:
  Database& database_;
  bool open_ = true;
};

}  // namespace saltgate::store::sql
