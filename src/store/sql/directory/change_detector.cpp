#include "store/sql/directory/change_detector.hpp"

#include <sys/stat.h>

#include <algorithm>

#include "text/strings.hpp"

namespace saltgate::store::sql {
namespace {

using namespace std::chrono_literals;

/// InnoDB's indicators may move just before a commit shows.
constexpr ChangeDetector::Duration kSettling = 500ms;
/// For a table that only a very long transaction could have changed: the least rest between two
/// comparisons, and the rest as a multiple of their cost.
constexpr ChangeDetector::Duration kLeastRest = 1s;
constexpr int kRestFactor = 50;

}  // namespace

void ChangeDetector::Indicator::update(const Cell& latest) {
  if (!latest || latest != value) {
    value = latest;
    changed = Time::clock::now();
  }
}

ChangeDetector::ChangeDetector(Database& database, const Url& url) : database_(database) {
  if (url.dialect == Dialect::sqlite) {
    file_ = url.name;
    opened_file_ = file_identity();
  } else if (url.dialect == Dialect::postgresql) {
    // Some hosted servers lack the function, so that a standby must count as always written.
    replayed_ = database.accepts("SELECT pg_last_wal_replay_lsn()") ? "pg_last_wal_replay_lsn()"
                                                                    : "clock_timestamp()";
  }
}

std::string ChangeDetector::file_identity() const {
  struct stat status{};
  return stat(file_.c_str(), &status) == 0
             ? concat(std::to_string(status.st_dev), ':', std::to_string(status.st_ino))
             : "";
}

void ChangeDetector::read() {
  if (database_.dialect() == Dialect::sqlite) {
    read_sqlite();
  } else if (database_.dialect() == Dialect::postgresql) {
    read_postgresql();
  } else {
    read_mysql();
  }
}

void ChangeDetector::read_sqlite() {
  if (file_identity() != opened_file_) {
    throw Error("the file has been removed or replaced");
  }
  // Each connection counts versions for itself.
  const Cell version = database_.query("SELECT data_version FROM pragma_data_version").at(0).at(0);
  writes_.update(concat(std::to_string(database_.connections()), '/', version.value_or("")));
}

void ChangeDetector::read_postgresql() {
  // The end of any transaction that wrote moves the snapshot, but a standby's shows only the oldest
  // and the newest. Checksums are of transaction numbers, which another server uses for other rows.
  const Row row =
      database_
          .query(concat("SELECT extract(epoch FROM pg_postmaster_start_time()), "
                        "concat(txid_current_snapshot(), '/', CASE WHEN pg_is_in_recovery() THEN ",
                        replayed_, " END)"))
          .at(0);
  epoch_ = row.at(0).value_or("");
  writes_.update(concat(epoch_, '/', row.at(1).value_or("")));
}

void ChangeDetector::read_mysql() {
  Cell position;
  database_.for_each(
      "SHOW GLOBAL STATUS WHERE variable_name IN ('Innodb_lsn_current', "
      "'Innodb_redo_log_current_lsn', 'Innodb_log_write_requests')",
      {}, [&](const Row& row) {
        position = concat(position.value_or(""), '/', row.at(1).value_or(""));
      });
  writes_.update(position);

  // A view has no update_time, nor is any other engine known to keep it.
  std::map<std::string, Row, std::less<>> rows;
  database_.for_each(
      "SELECT table_name, CASE WHEN engine = 'InnoDB' THEN CONCAT_WS('/', @@hostname, @@port, "
      "create_time, update_time, table_rows, auto_increment) END, "
      "update_time > NOW() - INTERVAL 10 MINUTE "
      "FROM information_schema.tables WHERE table_schema = DATABASE() AND "
      "table_name IN ('api_users', 'api_info', 'api_auth', 'saltgate_schema', "
      "'saltgate_app_settings', 'saltgate_route_settings', 'saltgate_retired_secrets')",
      {}, [&](const Row& row) {
        const std::string name = row.at(0).value_or("");
        rows[name] = row;
        tables_.try_emplace(name);
      });
  for (auto& [name, table] : tables_) {
    const auto found = rows.find(name);
    table.indicator.update(found == rows.end() ? "absent" : found->second.at(1));
    table.recently_written = found != rows.end() && to_integer(found->second.at(2)) == 1;
  }
}

bool ChangeDetector::due(std::string_view name) const {
  const auto found = tables_.find(name);
  if (found == tables_.end()) {
    return true;
  }
  const Table& table = found->second;
  if (database_.dialect() != Dialect::mysql) {
    return table.compared <= writes_.changed;
  }
  if (!seems_unchanged(name)) {
    return true;
  }
  // MariaDB's update_time is the second in which the last writer began, so it hides the commit of
  // any other that began then. Only the redo log shows that, among all the server's other writes.
  return table.compared <= writes_.changed + kSettling &&
         (table.recently_written ||
          Time::clock::now() - table.compared >= std::max(kLeastRest, kRestFactor * table.cost));
}

bool ChangeDetector::seems_unchanged(std::string_view name) const {
  const auto found = tables_.find(name);
  return database_.dialect() == Dialect::mysql && found != tables_.end() &&
         found->second.compared > found->second.indicator.changed + kSettling;
}

void ChangeDetector::compared(std::string_view name, Time start, Duration cost) {
  Table& table = tables_[std::string(name)];
  table.compared = start;
  table.cost = cost;
}

}  // namespace saltgate::store::sql
