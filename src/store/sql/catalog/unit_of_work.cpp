#include "store/sql/catalog/unit_of_work.hpp"

#include <map>

#include "base/log.hpp"
#include "core/issue/rights.hpp"
#include "messages/records.hpp"
#include "model/validation.hpp"
#include "store/sql/catalog/audit.hpp"
#include "store/sql/directory/schema.hpp"
#include "text/strings.hpp"

namespace saltgate::store::catalog {
namespace {

constexpr std::string_view kRetiredSecrets = "saltgate_retired_secrets";

/// Leaves out a row whose path or end cannot be read, as the gateway does.
void add_grant(const Record& row, const TimeZone& zone, std::vector<Grant>& grants) {
  const auto* end = std::get_if<std::string>(row.find("expire-time"));
  const std::optional<Millis> expires = end == nullptr ? std::nullopt : zone.parse(*end);
  if (!row.text("path").empty() && (end == nullptr || expires)) {
    grants.push_back({row.text("path"), *row.find("forbids") == Datum(true), expires});
  }
}

}  // namespace

Session::Session(const Catalog::Options& options, Access access)
    : database(options.url, {.zone = options.time_zone}),
      zone(options.time_zone),
      now(options.clock()),
      actor(options.actor) {
  if ((access == Access::write || database.dialect() == sql::Dialect::sqlite) &&
      !sql::missing_tables(database).empty()) {
    try {
      sql::migrate(database);
    } catch (const sql::Error&) {  // NOLINT(bugprone-empty-catch)
      // Whatever needs a table that is still missing will say so.
    }
  }
  sql::require_known_version(database);
  keeps_old_secrets = database.has_table(kRetiredSecrets);
}

UnitOfWork::UnitOfWork(const Catalog::Options& options, Kind of, Access access)
    : Session(options, access),
      kind(of),
      rows(database, of, options.context()),
      grants(of == Kind::app ? Table(database, Kind::grant, options.context()) : rows),
      apps(of == Kind::grant ? Table(database, Kind::app, options.context()) : rows),
      transaction(std::in_place, database,
                  access == Access::write ? sql::Transaction::Kind::write
                                          : sql::Transaction::Kind::snapshot),
      policy_(options.policy) {}

void UnitOfWork::commit(std::string_view action, const Key& key, Record changes) {
  const AuditEntry entry{now,
                         actor,
                         std::string(action),
                         std::string(to_string(kind)),
                         model::to_text(key, " "),
                         without_secrets(kind, std::move(changes))};
  const bool has_log = database.has_table(kAuditLog);
  if (has_log) {
    write_audit(database, entry);
  }
  if (transaction) {
    transaction->commit();
  }
  if (!has_log) {
    log::info("audit: " + to_json(entry, zone));
  }
}

Record UnitOfWork::describe(const Entry& entry) {
  Record record = rows.record(entry);
  if (kind == Kind::app) {
    describe_grants(entry, record);
    Words ends;
    for (const sql::Row& row : old_secrets(entry)) {
      ends.push_back(zone.format(sql::to_integer(row[1]).value_or(0)));
    }
    record.set("old-secrets-expire", ends);
  }
  return record;
}

Page UnitOfWork::list(const Query& query) {
  Page page = rows.list(query);
  if (kind != Kind::app || page.items.empty()) {
    return page;
  }
  // Of what may be a million grants, only these bear on `front-end`.
  std::string condition = " WHERE status IS NULL OR status <> 1 OR api_path IN (";
  sql::Values values;
  for (const EndpointPath& each : endpoint_paths(policy_)) {
    condition += values.empty() ? "?" : ", ?";
    values.emplace_back(std::string(each.path));
  }
  std::map<Datum, std::vector<Grant>> by_app;
  for (const Record& row : grants.records(condition + ')', values)) {
    add_grant(row, zone, by_app[*row.find("app-code")]);
  }
  for (Record& app : page.items) {
    show_front_end(app, by_app[*app.find("app-code")]);
  }
  return page;
}

void UnitOfWork::describe_grants(const Entry& app, Record& record) {
  Words permitted;
  Words forbidden;
  std::vector<Grant> all;
  for (const Record& grant : grants.list({.app_code = app.key.front()}).items) {
    if (const std::string path = grant.text("path");
        !path.empty() && zone.parse(grant.text("expire-time")).value_or(now) >= now) {
      (*grant.find("forbids") == Datum(true) ? forbidden : permitted).push_back(path);
    }
    add_grant(grant, zone, all);
  }
  show_front_end(record, all);
  record.set("permit-paths", permitted);
  record.set("forbidden-paths", forbidden);
}

void UnitOfWork::show_front_end(Record& app, const std::vector<Grant>& its_grants) const {
  const bool marked = *app.find("front-end") == Datum(true);
  if (IssuingRights(marked, its_grants, policy_).is_front_end(now) != marked) {
    app.set("front-end", !marked);
  }
}

void UnitOfWork::put_grants(const Entry& app, const Words& paths, bool forbids) {
  const Record values{{{"forbids", forbids}, {"expire-time", {}}}};
  for (const std::string& path : paths) {
    const Key key{app.key.front(), path};
    const std::vector<Edit> edits = check_new(Kind::grant, key, values, {zone});
    if (const std::optional<Entry> grant = grants.find(key, Table::Lock::no)) {
      grants.update(*grant, edits, now);
    } else {
      grants.insert(key, edits, now);
    }
  }
}

Secret UnitOfWork::fingerprint(const Entry& app) const {
  return Secret(sql::secret_fingerprint(apps.cell(app, "secret-key").value_or("")));
}

std::vector<sql::Row> UnitOfWork::old_secrets(const Entry& app) {
  if (!keeps_old_secrets) {
    return {};
  }
  sql::Values values{app.id, now, fingerprint(app)};
  const std::string owner = matches(database, "app_code", app.key.front(), values);
  return database.query(
      concat("SELECT id, expires_ms FROM ", kRetiredSecrets,
             " WHERE app_id = ? AND expires_ms >= ? AND successor = ? AND ", owner, " ORDER BY id"),
      values);
}

void UnitOfWork::retire_secret(const Entry& app, std::string_view successor, Millis end) {
  if (!keeps_old_secrets) {
    throw missing_table(msg::table_for_grace(), kRetiredSecrets);
  }
  delete_rows(database, kRetiredSecrets, "app_code", app.key.front(),
              "(app_id <> ? OR expires_ms < ? OR successor <> ?) AND ",
              {app.id, now, fingerprint(app)});
  const Secret next(sql::secret_fingerprint(successor));
  for (const sql::Row& row : old_secrets(app)) {
    database.execute(concat("UPDATE ", kRetiredSecrets, " SET successor = ? WHERE id = ?"),
                     {next, sql::to_integer(row[0]).value_or(0)});
  }
  if (const Secret old(apps.cell(app, "secret-key").value_or("")); !old.empty()) {
    database.execute(concat("INSERT INTO ", kRetiredSecrets,
                            " (app_id, app_code, secret_key, successor, expires_ms) "
                            "VALUES (?, ?, ?, ?, ?)"),
                     {app.id, app.key.front(), old, next, end});
  }
}

void UnitOfWork::forget_old_secrets(const std::string& code) {
  if (keeps_old_secrets) {
    delete_rows(database, kRetiredSecrets, "app_code", code);
  }
}

void UnitOfWork::require_new_shape(const std::string& path) {
  const std::string shape = pattern_shape(path);
  for (const sql::Row& row : database.query("SELECT api_path FROM api_info")) {
    const std::string other = row[0].value_or("");
    if (other != path && pattern_problem(other).empty() && pattern_shape(other) == shape) {
      throw Error(Error::Cause::conflict, msg::record_same_requests(excerpt(other)));
    }
  }
}

}  // namespace saltgate::store::catalog
