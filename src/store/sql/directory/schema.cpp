#include "store/sql/directory/schema.hpp"

#include <algorithm>
#include <array>

#include "crypto/digest.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate::store::sql {
namespace {

struct Table {
  std::string_view name;
  /// With {id}, {time} and the like for what the dialects spell differently.
  std::string_view columns;
  std::array<std::string_view, 2> indexed;
};

constexpr auto kTables = std::to_array<Table>({
    {"saltgate_schema", "version INTEGER NOT NULL PRIMARY KEY"},
    {"api_users",
     "{id}, app_code VARCHAR(64) NOT NULL UNIQUE, app_name VARCHAR(128) NOT NULL, "
     "secret_key VARCHAR(128) NOT NULL, status SMALLINT DEFAULT 1, daily_limit INTEGER, "
     "expire_time {time}, {created}, {updated}"},
    {"api_info",
     "{id}, api_path VARCHAR(255) NOT NULL UNIQUE, api_name VARCHAR(100) NOT NULL, "
     "api_type SMALLINT DEFAULT 1, fixed_salt {salt}, rate_limit INTEGER DEFAULT 100, "
     "status SMALLINT DEFAULT 1, description TEXT, {created}, {updated}"},
    {"api_auth",
     "{id}, app_code VARCHAR(50) NOT NULL, api_path VARCHAR(255) NOT NULL, "
     "status SMALLINT DEFAULT 1, expire_time {time}, {created}, {updated}, "
     "UNIQUE (app_code, api_path)"},
    {"api_dynamic_salt_log",
     "{id}, app_code VARCHAR(50) NOT NULL, api_id BIGINT NOT NULL, api_path VARCHAR(255) NOT NULL, "
     "dynamic_salt VARCHAR(128) NOT NULL, salt_timestamp BIGINT NOT NULL, expire_time {time}, "
     "used SMALLINT DEFAULT 0, {created}",
     {"dynamic_salt", "expire_time"}},
    {"saltgate_app_settings",
     "{id}, app_id BIGINT NOT NULL, app_code VARCHAR(64) NOT NULL, name VARCHAR(64) NOT NULL, "
     "value TEXT NOT NULL, UNIQUE (app_id, app_code, name)"},
    {"saltgate_route_settings",
     "{id}, api_path VARCHAR(255) NOT NULL, name VARCHAR(64) NOT NULL, value TEXT NOT NULL, "
     "UNIQUE (api_path, name)"},
    {"saltgate_retired_secrets",
     "{id}, app_id BIGINT NOT NULL, app_code VARCHAR(64) NOT NULL, "
     "secret_key VARCHAR(128) NOT NULL, successor VARCHAR(64) NOT NULL, expires_ms BIGINT NOT NULL",
     {"app_id"}},
    {"saltgate_audit_log",
     "{id}, time_ms BIGINT NOT NULL, actor VARCHAR(255) NOT NULL, action VARCHAR(16) NOT NULL, "
     "kind VARCHAR(16) NOT NULL, record_key TEXT NOT NULL, changes {long} NOT NULL"},
});

/// In the order of Dialect.
struct Spelling {
  std::string_view mark;
  std::array<std::string_view, 3> text;
};

constexpr auto kSpellings = std::to_array<Spelling>({
    {"{id}",
     {"id INTEGER PRIMARY KEY AUTOINCREMENT", "id BIGSERIAL PRIMARY KEY",
      "id BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY"}},
    {"{created}",
     {"created_at {time} DEFAULT (datetime('now') || 'Z')",
      "created_at {time} DEFAULT CURRENT_TIMESTAMP",
      "created_at {time} DEFAULT CURRENT_TIMESTAMP"}},
    {"{updated}",
     {"updated_at {time} DEFAULT (datetime('now') || 'Z')",
      "updated_at {time} DEFAULT CURRENT_TIMESTAMP",
      "updated_at {time} DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP"}},
    {"{time}", {"TEXT", "TIMESTAMPTZ", "DATETIME"}},
    {"{long}", {"TEXT", "TEXT", "MEDIUMTEXT"}},
    {"{salt}", {"VARCHAR(64)", "VARCHAR(64)", "VARCHAR(64) NOT NULL DEFAULT ''"}},
});

std::string spell(std::string text, Dialect dialect) {
  for (const auto& [mark, spellings] : kSpellings) {
    text = replace_all(text, mark, spellings.at(static_cast<std::size_t>(dialect)));
  }
  return text;
}

void keep_updated_at(Database& database, std::string_view table) {
  if (database.dialect() == Dialect::sqlite) {
    database.execute(concat("CREATE TRIGGER saltgate_touch_", table, " AFTER UPDATE ON ", table,
                            " WHEN NEW.updated_at IS OLD.updated_at BEGIN UPDATE ", table,
                            " SET updated_at = datetime('now') || 'Z' WHERE id = NEW.id; END"));
    return;
  }
  database.execute(
      "CREATE OR REPLACE FUNCTION saltgate_touch() RETURNS trigger LANGUAGE plpgsql AS "
      "'BEGIN NEW.updated_at = now(); RETURN NEW; END'");
  database.execute(concat("CREATE TRIGGER saltgate_touch BEFORE UPDATE ON ", table,
                          " FOR EACH ROW WHEN (NEW.updated_at IS NOT DISTINCT FROM OLD.updated_at)"
                          " EXECUTE FUNCTION saltgate_touch()"));
}

void create(Database& database, const Table& table) {
  std::string statement = concat("CREATE TABLE IF NOT EXISTS ", table.name, " (",
                                 spell(std::string(table.columns), database.dialect()));
  if (database.dialect() == Dialect::mysql) {
    // MySQL cannot roll a definition back, so one statement must make the whole table.
    for (const std::string_view column : table.indexed) {
      statement += column.empty() ? "" : concat(", INDEX (", column, ')');
    }
    database.execute(statement + ") ENGINE = InnoDB CHARACTER SET utf8mb4 COLLATE utf8mb4_bin");
    return;
  }
  database.execute(statement + ")");
  for (const std::string_view column : table.indexed) {
    if (!column.empty()) {
      database.execute(concat("CREATE INDEX IF NOT EXISTS ", table.name, '_', column, " ON ",
                              table.name, " (", column, ')'));
    }
  }
  if (table.columns.find("{updated}") != std::string_view::npos) {
    keep_updated_at(database, table.name);
  }
}

Cell stored_version(Database& database) {
  return database.has_table("saltgate_schema")
             ? database.query("SELECT max(version) FROM saltgate_schema").at(0).at(0)
             : std::nullopt;
}

}  // namespace

std::vector<std::string> missing_tables(Database& database) {
  std::vector<std::string> missing;
  for (const Table& table : kTables) {
    if (!database.has_table(table.name)) {
      missing.emplace_back(table.name);
    }
  }
  return missing;
}

void require_known_version(Database& database) {
  const Cell version = stored_version(database);
  if (version && to_integer(version).value_or(kSchemaVersion + 1) > kSchemaVersion) {
    throw Error(concat("the saltgate_* tables have schema version ", *version,
                       ", which is newer than this release's ", std::to_string(kSchemaVersion),
                       "; upgrade Saltgate"));
  }
}

std::vector<std::string> migrate(Database& database) {
  require_known_version(database);
  if (missing_tables(database).empty() && stored_version(database)) {
    return {};
  }
  Transaction transaction(database);
  if (database.dialect() == Dialect::postgresql) {
    // IF NOT EXISTS is not safe there against another node. The number spells "saltgate".
    database.execute("SELECT pg_advisory_xact_lock(8314045634309092453)");
    // Waiting for that lock does not refresh what the session knows of tables; reading one does.
    database.execute("SELECT 1 FROM pg_catalog.pg_tables LIMIT 1");
  }
  std::vector<std::string> missing = missing_tables(database);
  for (const Table& table : kTables) {
    if (std::ranges::find(missing, table.name) == missing.end()) {
      continue;
    }
    try {
      create(database, table);
    } catch (const Error& error) {
      throw Error(concat("cannot create ", table.name, ": ", error.what(),
                         "; run `saltgate db migrate` with an account that may create tables"));
    }
  }
  database.execute(
      concat("INSERT INTO saltgate_schema (version) VALUES (?) ",
             database.dialect() == Dialect::mysql ? "ON DUPLICATE KEY UPDATE version = version"
                                                  : "ON CONFLICT DO NOTHING"),
      {std::int64_t{kSchemaVersion}});
  transaction.commit();
  return missing;
}

std::string secret_fingerprint(std::string_view secret) {
  const std::array<std::string_view, 1> label = {"saltgate successor"};
  return to_hex(digest(Algorithm::hmac_sha256, label, secret).bytes());
}

}  // namespace saltgate::store::sql
