#include "store/sql/directory/mirror.hpp"

#include "text/strings.hpp"

namespace saltgate::store::sql {
namespace {

constexpr std::int64_t kRangeRows = 8192;

bool can_select(Database& database, std::string_view column, std::string_view table) {
  return database.accepts(concat("SELECT ", column, " FROM ", table, " WHERE 1 = 0"));
}

}  // namespace

Mirror::Mirror(std::string table, std::vector<std::string> columns)
    : table_(std::move(table)), columns_(std::move(columns)) {}

void Mirror::attach(Database& database) {
  std::string key = "id";
  std::string list = "id";
  std::string with_nulls;
  for (const std::string& column : columns_) {
    append(list, ", ", column);
    append(with_nulls, ", IFNULL(", column, ", 0x1e)");
  }
  std::string sum;
  if (database.dialect() == Dialect::sqlite) {
    // SQLite lets a key that is not declared INTEGER stay NULL.
    const bool has_rowid =
        !database
             .query("SELECT 1 FROM sqlite_master WHERE lower(name) = ? AND type = 'table'",
                    {table_})
             .empty() &&
        can_select(database, "rowid", table_);
    key = has_rowid ? "rowid" : "id";
    sum = concat("saltgate_sum(", list, ')');
  } else if (database.dialect() == Dialect::mysql) {
    // CRC-32 is linear, so without the weight opposite changes to two rows could cancel.
    sum = concat("sum(CRC32(CONCAT_WS(0x1f, id", with_nulls, ")) * (id MOD 8191 + 1))");
  } else if (can_select(database, "xmin", table_)) {
    // Every version of a row names the transaction that wrote it. A view has no such column.
    sum = "sum(hashtextextended(CAST(xmin AS text), id))";
  } else {
    sum = concat("sum(hashtextextended(CAST(ROW(", list, ") AS text), 0))");
  }
  const std::string from = concat(" FROM ", table_, " WHERE ", key,
                                  database.dialect() == Dialect::postgresql
                                      ? " BETWEEN CAST(? AS bigint) AND CAST(? AS bigint)"
                                      : " BETWEEN ? AND ?");
  sum_ = concat("SELECT count(*), ", sum, from);
  select_ = concat("SELECT ", list, ", ", key, from, " ORDER BY ", key, " LIMIT ",
                   std::to_string(kRangeRows));
}

Row Mirror::sum_of(Database& database, const Range& range) const {
  return database.query(sum_, {range.first, range.last}).at(0);
}

bool Mirror::refresh(Database& database) {
  bool changed = false;
  std::vector<Range> ranges;
  for (Range& range : ranges_) {
    if (!range.sum.empty() && sum_of(database, range) == range.sum) {
      ranges.push_back(std::move(range));
    } else {
      changed = true;
      read(database, std::move(range), ranges);
    }
  }
  ranges_ = std::move(ranges);
  return changed;
}

void Mirror::forget_sums() {
  for (Range& range : ranges_) {
    range.sum.clear();
  }
}

void Mirror::read(Database& database, Range range, std::vector<Range>& into) {
  drop(range.first);
  const std::int64_t end = range.last;
  while (true) {
    std::int64_t count = 0;
    Cell last_key;
    database.for_each(select_, {range.first, end}, [&](const Row& row) {
      add(range.first, row);
      if (++count == kRangeRows) {
        last_key = row.back();
      }
    });
    if (count == 0 && !into.empty()) {
      into.back().last = end;
      return;
    }
    range.last = to_integer(last_key).value_or(end);
    range.sum = sum_of(database, range);
    if (to_integer(range.sum.at(0)) != count) {
      throw Error(concat("the ids of ", table_, " are not unique whole numbers; make id its key"));
    }
    into.push_back(range);
    if (range.last == end) {
      return;
    }
    range.first = range.last + 1;
  }
}

}  // namespace saltgate::store::sql
