#pragma once

#include <optional>

#include "store/sql/driver/database.hpp"

namespace saltgate::store::sql {

/// A background thread's lasting connection. It is renewed from time to time, and soon if the
/// server is read-only, so that it follows a name that moves to another server.
class ReconnectingDatabase {
 public:
  ReconnectingDatabase(Secret url, Database::Options options)
      : url_(std::move(url)), options_(std::move(options)) {}

  /// Connected, and always the same object. Not within a transaction. Throws Error.
  Database& get();
  /// The next `get` connects anew.
  void close();

  /// Whether the server is read-only, though an earlier look found it writable.
  [[nodiscard]] bool demoted() const { return read_only_ && writable_at_.has_value(); }

 private:
  [[nodiscard]] Millis age_limit() const;
  void connect();
  /// Keeps the old connection, for another age, if no new one can be made.
  void renew();
  void ask_role();

  Secret url_;
  Database::Options options_;
  std::optional<Database> database_;
  bool read_only_ = false;
  /// The last renewal failed.
  bool overdue_ = false;
  /// On the steady clock.
  Millis connected_at_ = 0;
  Millis asked_at_ = 0;
  std::optional<Millis> writable_at_;
};

}  // namespace saltgate::store::sql
