#include "store/sql/directory/replica.hpp"

#include <algorithm>

#include "store/sql/directory/schema.hpp"
#include "text/strings.hpp"

namespace saltgate::store::sql {
namespace {

constexpr std::string_view kSchemaTable = "saltgate_schema";
constexpr int kLockAttempts = 9;

/// For MySQL, in a transaction, which from then on keeps others from locking the table.
bool open_unless_locked(Database& database, std::string_view table) {
  // MySQL's shortest wait is a second, and MariaDB's none.
  database.execute(
      "SET @saltgate_wait = @@lock_wait_timeout, lock_wait_timeout = 1 /*M!100300 - 1 */");
  bool opened = true;
  try {
    database.execute(concat("SELECT 1 FROM ", table, " WHERE 1 = 0"));
  } catch (const Error& error) {
    if (error.cause() != Error::Cause::locked) {
      throw;
    }
    opened = false;
  }
  database.execute("SET lock_wait_timeout = @saltgate_wait");
  return opened;
}

}  // namespace

Replica::Replica(Database& database, const Url& url, bool secrets_elsewhere,
                 std::set<std::string>& required)
    : database_(database),
      required_(required),
      changes_(database, url),
      tables_(database, secrets_elsewhere) {}

void Replica::attach_new_tables() {
  for (Mirror* mirror : tables_.all()) {
    if (mirror->attached()) {
      continue;
    }
    if (database_.has_table(mirror->table())) {
      mirror->attach(database_);
      required_.insert(mirror->table());
    } else if (required_.contains(mirror->table())) {
      throw Error(concat("the table ", mirror->table(),
                         " is missing, or hidden from this account; run `saltgate db migrate`"));
    }
  }
}

std::unique_ptr<Transaction> Replica::begin_snapshot() {
  for (int attempt = 1;; ++attempt) {
    auto snapshot = std::make_unique<Transaction>(database_, Transaction::Kind::snapshot);
    if (database_.dialect() != Dialect::postgresql) {
      return snapshot;
    }
    std::string names;
    for (const Mirror* mirror : tables_.all()) {
      if (mirror->attached()) {
        append(names, names.empty() ? "" : ", ", mirror->table());
      }
    }
    try {
      // Before the snapshot is taken, or a table that is truncated and refilled would look empty.
      // Each wait is shorter than the server's deadlock_timeout: a migration that holds one table
      // and wants another must not be cancelled for our sake.
      database_.execute(
          concat("SET LOCAL lock_timeout = 500; LOCK TABLE ", names, " IN ACCESS SHARE MODE"));
      return snapshot;
    } catch (const Error& error) {
      if (error.cause() != Error::Cause::locked || attempt == kLockAttempts) {
        throw;
      }
    }
  }
}

bool Replica::refresh(bool full_check) {
  changes_.read();
  const auto due = [&](const Mirror* mirror) {
    return full_check || changes_.due(mirror->table());
  };
  if (!changes_.due(kSchemaTable) && std::ranges::none_of(tables_.all(), due)) {
    return false;
  }
  const auto now = ChangeDetector::Time::clock::now;
  const ChangeDetector::Time start = now();
  attach_new_tables();

  const std::unique_ptr<Transaction> snapshot = begin_snapshot();
  require_known_version(database_);
  // What was committed between the first check and the snapshot must be seen whole, and behind a
  // pooler the snapshot may be another server's.
  changes_.read();
  Tables next = tables_;
  std::map<std::string, ChangeDetector::Duration> costs = {{std::string(kSchemaTable), {}}};
  bool changed = false;
  for (Mirror* mirror : next.all()) {
    if (changes_.epoch() != epoch_) {
      mirror->forget_sums();
    } else if (!due(mirror)) {
      continue;
    }
    const ChangeDetector::Time before = now();
    try {
      // A possible change to this table must not hold up a revocation in another. It stays due.
      if (mirror->attached() && changes_.seems_unchanged(mirror->table()) &&
          !open_unless_locked(database_, mirror->table())) {
        continue;
      }
      changed = (mirror->attached() && mirror->refresh(database_)) || changed;
    } catch (const Error& error) {
      throw Error(concat("cannot read ", mirror->table(), ": ", error.what()), error.cause());
    }
    costs[mirror->table()] = now() - before;
  }
  snapshot->commit();
  tables_ = next;
  epoch_ = changes_.epoch();
  for (const auto& [table, cost] : costs) {
    changes_.compared(table, start, cost);
  }
  return changed;
}

}  // namespace saltgate::store::sql
