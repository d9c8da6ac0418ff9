#include "store/sql/catalog/audit.hpp"

#include <limits>
#include <utility>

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

AuditEntry audit_entry(Millis now, const std::string& actor, std::string_view action, Kind kind,
                       const Key& key, Record changes) {
  for (const Field& field : layout_of(kind).fields) {
    const auto* text = std::get_if<std::string>(changes.find(field.name));
    if (field.is_secret() && changes.find(field.name) != nullptr) {
      changes.set(concat("has-", field.name), changes.take(field.name) != Datum());
    } else if (field.type == Type::url && text != nullptr) {
      changes.set(field.name, without_credentials(*text));
    }
  }
  return {now,
          actor,
          std::string(action),
          std::string(to_string(kind)),
          key.size() == 1 ? key.front() : concat(key.at(0), ' ', key.at(1)),
          std::move(changes)};
}

std::string to_json(const AuditEntry& entry, const TimeZone& zone) {
  std::string out;
  JsonObjectWriter(out)
      .text("time", zone.format(entry.time))
      .text("actor", entry.actor)
      .text("action", entry.action)
      .text("kind", entry.kind)
      .text("key", entry.key)
      .raw("changes", to_json(entry.changes))
      .close();
  return out;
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

AuditPage read_audit(sql::Database& database, const Query& query) {
  if (!database.has_table(kAuditLog)) {
    throw missing_table(msg::table_for_audit(), kAuditLog);
  }
  const std::string from = concat(" FROM ", kAuditLog,
                                  " WHERE LOWER(record_key) LIKE LOWER(?) ESCAPE '!'"
                                  " OR LOWER(actor) LIKE LOWER(?) ESCAPE '!'");
  sql::Values values(2, like_pattern(query.search));
  const sql::Transaction snapshot(database, sql::Transaction::Kind::snapshot);
  AuditPage page;
  page.total =
      sql::to_integer(database.query("SELECT COUNT(id)" + from, values).at(0).at(0)).value_or(0);
  values.emplace_back(query.limit.value_or(std::numeric_limits<std::int32_t>::max()));
  values.emplace_back(query.offset);
  for (const sql::Row& row :
       database.query(concat("SELECT time_ms, actor, action, kind, record_key, changes", from,
                             " ORDER BY id DESC LIMIT ? OFFSET ?"),
                      values)) {
    page.items.push_back({sql::to_integer(row[0]).value_or(0), row[1].value_or(""),
                          row[2].value_or(""), row[3].value_or(""), row[4].value_or(""),
                          record_from_json(row[5].value_or("{}"))});
  }
  return page;
}

}  // namespace saltgate::store::catalog
