#include "store/sql/gate.hpp"

#include <sys/stat.h>

#include "core/text.hpp"

namespace saltgate::store::sql {

Gate::Gate(Database& database, const Url& url) : database_(database) {
  if (url.dialect == Dialect::sqlite) {
    file_ = url.name;
    opened_file_ = file_identity();
  } else if (url.dialect == Dialect::mysql &&
             !database
                  .query("SELECT 1 FROM DUAL WHERE version() NOT LIKE '%MariaDB%' AND "
                         "version() NOT LIKE '5.%'")
                  .empty()) {
    // MySQL 8 would repeat the same update_time for a day.
    database.execute("SET SESSION information_schema_stats_expiry = 0");
  }
}

std::string Gate::file_identity() const {
  struct stat status{};
  return stat(file_.c_str(), &status) == 0
             ? concat(std::to_string(status.st_dev), ':', std::to_string(status.st_ino))
             : "";
}

Gate::Marks Gate::read() {
  if (database_.dialect() == Dialect::mysql) {
    return read_mysql();
  }
  if (database_.dialect() == Dialect::sqlite && file_identity() != opened_file_) {
    throw Error("the file has been removed or replaced");
  }
  // The end of any transaction that wrote, however long ago it began, moves either of these.
  const std::vector<Row> rows = database_.query(
      database_.dialect() == Dialect::sqlite ? "SELECT data_version FROM pragma_data_version"
                                             : "SELECT CAST(txid_current_snapshot() AS text)");
  return {{"", rows.at(0).at(0).value_or("")}};
}

Gate::Marks Gate::read_mysql() {
  Marks marks;
  // update_time has a grain of a second, and is set just before the commit shows, so a recent one
  // proves nothing. Nor does that of a view, or of an engine not known to keep it.
  database_.for_each(
      "SELECT table_name, CASE WHEN engine = 'InnoDB' AND (update_time IS NULL OR update_time < "
      "NOW() - INTERVAL 1 SECOND) THEN CONCAT_WS('/', '', create_time, update_time, table_rows, "
      "auto_increment) END FROM information_schema.tables WHERE table_schema = DATABASE() AND "
      "table_name IN ('api_users', 'api_info', 'api_auth', 'saltgate_schema', "
      "'saltgate_app_settings', 'saltgate_route_settings', 'saltgate_retired_secrets')",
      {}, [&](const Row& row) { marks[row[0].value_or("?")] = row[1].value_or(""); });
  marks.emplace("", "absent");
  return marks;
}

bool Gate::unchanged(const Marks& before, const Marks& now, std::string_view table) {
  const auto mark = [&](const Marks& marks) -> std::string_view {
    auto found = marks.find(table);
    found = found == marks.end() ? marks.find("") : found;
    return found == marks.end() ? std::string_view() : found->second;
  };
  return !mark(now).empty() && mark(now) == mark(before);
}

}  // namespace saltgate::store::sql
