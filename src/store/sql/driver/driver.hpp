#pragma once

#include <memory>
#include <string>

#include "store/sql/driver/database.hpp"

// One open connection, through the database's own client library.
namespace saltgate::store::sql {

/// For each address of a server's name.
inline constexpr unsigned kConnectSeconds = 3;

class Driver {
 public:
  virtual ~Driver() = default;

  /// Gives `on_row`, if it is set, each row. Returns the number of rows that a write matched.
  virtual std::int64_t run(std::string_view statement, const Values& values,
                           const Database::RowHandler& on_row) = 0;
  /// -1 for a file.
  [[nodiscard]] virtual int socket() const = 0;
};

/// Its connection has the aggregate function `saltgate_sum(columns…)`, a checksum of rows.
std::unique_ptr<Driver> open_sqlite(const Url& url, const Database::Options& options);
/// These two log in and send no statement, as nothing would end the wait for its answer.
std::unique_ptr<Driver> open_postgresql(const Url& url, const Database::Options& options);
std::unique_ptr<Driver> open_mysql(const Url& url);

/// Just short of a statement's own limit, so that the server's error names the lock.
constexpr Millis lock_timeout(const Database::Options& options) {
  return options.timeout - kSecond / 2;
}

/// NULL for a null pointer. It reuses the cell's memory.
inline void set_cell(Cell& cell, const char* bytes, std::size_t size) {
  if (bytes == nullptr) {
    cell.reset();
  } else {
    cell = std::string_view(bytes, size);
  }
}

/// Nothing for NULL.
Cell to_text(const Value& value);

/// Replaces each `?` outside quotes with what `spell` makes of its index.
std::string replace_placeholders(std::string_view statement,
                                 const std::function<std::string(std::size_t)>& spell);

/// By the classes of the SQL standard, which the servers share.
Error::Cause cause_of_sqlstate(std::string_view state);

}  // namespace saltgate::store::sql
