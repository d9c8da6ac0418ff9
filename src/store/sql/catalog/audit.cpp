#include "store/sql/catalog/audit.hpp"

#include <limits>

#include "messages/records.hpp"
#include "store/sql/catalog/table.hpp"
#include "text/json_writer.hpp"
#include "text/strings.hpp"

namespace saltgate::store::catalog {
namespace {

/// A URL's login and query may hold a secret.
std::string without_credentials(std::string_view url) {
  url = url.substr(0, url.find_first_of("?#"));
  const std::size_t slashes = url.find("//");
  const std::size_t host = slashes == std::string_view::npos ? 0 : slashes + 2;
  const std::size_t login = url.substr(0, url.find('/', host)).rfind('@');
  return login == std::string_view::npos ? std::string(url)
                                         : concat(url.substr(0, host), url.substr(login + 1));
}

}  // namespace

Record without_secrets(Kind kind, Record changes) {
  for (const Field& field : layout_of(kind).fields) {
    const auto* text = std::get_if<std::string>(changes.find(field.name));
    if (field.is_secret() && changes.find(field.name) != nullptr) {
      changes.set(concat("has-", field.name), changes.take(field.name) != Datum());
    } else if (field.type == Type::url && text != nullptr) {
      changes.set(field.name, without_credentials(*text));
    }
  }
  return changes;
}

std::string to_json(const AuditEntry& entry, const TimeZone& zone) {
  return json_object()
      .text("time", zone.format(entry.time))
      .text("actor", entry.actor)
      .text("action", entry.action)
      .text("kind", entry.kind)
      .text("key", entry.key)
      .raw("changes", to_json(entry.changes))
      .close();
}

void write_audit(sql::Database& database, const AuditEntry& entry) {
  try {
    database.execute(
        concat("INSERT INTO ", kAuditLog,
               " (time_ms, actor, action, kind, record_key, changes) VALUES (?, ?, ?, ?, ?, ?)"),
        {entry.time, entry.actor, entry.action, entry.kind, entry.key, to_json(entry.changes)});
  } catch (const sql::Error& error) {
    throw sql::Error(msg::audit_not_written(kAuditLog, error.message()));
  }
}

std::string read_audit(sql::Database& database, const Query& query, const TimeZone& zone) {
  if (!database.has_table(kAuditLog)) {
    throw missing_table(msg::table_for_audit(), kAuditLog);
  }
  const std::string from = concat(" FROM ", kAuditLog,
                                  " WHERE LOWER(record_key) LIKE LOWER(?) ESCAPE '!'"
                                  " OR LOWER(actor) LIKE LOWER(?) ESCAPE '!'");
  sql::Values values(2, like_pattern(query.search));
  const sql::Transaction snapshot(database, sql::Transaction::Kind::snapshot);
  const sql::Cell total = database.query("SELECT COUNT(id)" + from, values).at(0).at(0);
  values.emplace_back(query.limit.value_or(std::numeric_limits<std::int32_t>::max()));
  values.emplace_back(query.offset);
  const std::string statement = concat("SELECT time_ms, actor, action, kind, record_key, changes",
                                       from, " ORDER BY id DESC LIMIT ? OFFSET ?");
  Words items;
  for (const sql::Row& row : database.query(statement, values)) {
    items.push_back(
        to_json({sql::to_integer(row[0]).value_or(0), row[1].value_or(""), row[2].value_or(""),
                 row[3].value_or(""), row[4].value_or(""), record_from_json(row[5].value_or("{}"))},
                zone));
  }
  return page_json(items, sql::to_integer(total).value_or(0));
}

}  // namespace saltgate::store::catalog
