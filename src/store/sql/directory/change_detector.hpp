#pragma once

#include <chrono>
#include <map>
#include <string>

#include "store/sql/driver/database.hpp"

namespace saltgate::store::sql {

/// Tells which tables may have changed since they were last compared, by cheap indicators that need
/// none of their rows and no privilege.
class ChangeDetector {
 public:
  using Time = std::chrono::steady_clock::time_point;
  using Duration = std::chrono::steady_clock::duration;

  ChangeDetector(Database& database, const Url& url);

  void read();

  /// As of the last `read`.
  [[nodiscard]] bool due(std::string_view table) const;
  /// Whether the table's own indicator has been still since it was compared, so that it has changed
  /// only if the indicator has hidden a commit. Never so where tables have no indicators of their
  /// own.
  [[nodiscard]] bool seems_unchanged(std::string_view table) const;
  /// Notes a comparison that saw all that was committed before `start`.
  void compared(std::string_view table, Time start, Duration cost);

  /// Changes when a table's checksums stop being comparable with earlier ones.
  [[nodiscard]] const std::string& epoch() const { return epoch_; }

 private:
  /// A value that changes with writes, and when it was last seen to.
  struct Indicator {
    /// Nothing stands for a value that is always new.
    void update(const Cell& latest);

    Cell value;
    Time changed;
  };

  struct Table {
    /// These two are for MySQL, where each table has an indicator of its own.
    Indicator indicator;
    bool recently_written = false;
    Time compared;
    Duration cost{};
  };

  [[nodiscard]] std::string file_identity() const;
  void read_sqlite();
  void read_postgresql();
  void read_mysql();

  Database& database_;
  std::string file_;
  std::string opened_file_;
  /// SQL for how far a PostgreSQL standby has come.
  std::string replayed_;
  std::string epoch_;
  /// Of the whole server, or file.
  Indicator writes_;
  std::map<std::string, Table, std::less<>> tables_;
};

}  // namespace saltgate::store::sql
