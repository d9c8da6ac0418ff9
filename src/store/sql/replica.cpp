#include "store/sql/replica.hpp"

#include <algorithm>

#include "core/text.hpp"
#include "store/sql/schema.hpp"

namespace saltgate::store::sql {

Replica::Replica(Database& database, const Url& url, bool secrets_elsewhere,
                 std::set<std::string>& required)
    : database_(database),
      required_(required),
      gate_(database, url),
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

bool Replica::refresh(bool thorough) {
  Gate::Marks marks = gate_.read();
  const std::vector<Mirror*> mirrors = tables_.all();
  const auto same = [&](const Gate::Marks& now, std::string_view table) {
    return !thorough && Gate::unchanged(marks_, now, table);
  };
  if (same(marks, "saltgate_schema") && std::ranges::all_of(mirrors, [&](const Mirror* each) {
        return same(marks, each->table());
      })) {
    return false;
  }
  attach_new_tables();

  Transaction snapshot(database_, Transaction::Kind::snapshot);
  if (database_.dialect() == Dialect::postgresql) {
    // Before the snapshot is taken, or a table that is truncated and refilled would look empty.
    database_.execute("LOCK TABLE api_users, api_info, api_auth IN ACCESS SHARE MODE");
  }
  require_known_version(database_);
  // What was committed between the first look and the snapshot must be seen whole.
  const Gate::Marks later = database_.dialect() == Dialect::mysql ? gate_.read() : marks;
  bool changed = false;
  for (Mirror* mirror : mirrors) {
    if (!mirror->attached() || (same(marks, mirror->table()) && same(later, mirror->table()))) {
      continue;
    }
    try {
      changed = mirror->refresh(database_) || changed;
    } catch (const Error& error) {
      throw Error(concat("cannot read ", mirror->table(), ": ", error.what()));
    }
  }
  snapshot.commit();
  marks_ = std::move(marks);
  return changed;
}

}  // namespace saltgate::store::sql
