#include "store/ledger/sql/salt_log.hpp"

#include <algorithm>
#include <iterator>

#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate::store::sql {
namespace {

constexpr std::int64_t kSweepRows = 1000;
constexpr std::size_t kPathWidth = 255;
constexpr std::string_view kInsert =
    "INSERT INTO api_dynamic_salt_log (app_code, api_id, api_path, dynamic_salt, salt_timestamp, "
    "expire_time, used) ";
constexpr PercentEncoder kPathEncoder("-_.~/{}*:@,+=$!&'()", false);

}  // namespace

SaltLog::SaltLog(Database& database, std::size_t capacity)
    : database_(database),
      expiry_(database.time_column("api_dynamic_salt_log", "expire_time")),
      capacity_(static_cast<std::int64_t>(capacity)) {
  count();
}

void SaltLog::count() {
  const auto counts =
      database_.query("SELECT app_code, count(*) FROM api_dynamic_salt_log GROUP BY app_code");
  rows_ = 0;
  rows_by_app_.clear();
  for (const auto& row : counts) {
    const std::int64_t held = to_integer(row.at(1)).value_or(0);
    rows_ += held;
    rows_by_app_[row.at(0).value_or("")] += held;
  }
}

Settlement SaltLog::settle(const std::vector<SaltClaim>& claims, bool dry_run, Millis now) {
  std::optional<Transaction> together;
  if (claims.size() > 1) {
    together.emplace(database_);
  }
  for (const SaltClaim& claim : claims) {
    const Settlement settled = claim.issues ? issue(claim, dry_run) : use(claim, dry_run, now);
    if (settled.result != Settlement::Result::accepted) {
      return settled;
    }
  }
  if (together) {
    together->commit();
  }
  return {};
}

Settlement SaltLog::issue(const SaltClaim& claim, bool dry_run) {
  std::int64_t& held = rows_by_app_[claim.app];
  if (rows_ >= capacity_for_app(capacity_, held)) {
    return Settlement::unavailable("api_dynamic_salt_log is full of live salts");
  }
  if (!dry_run) {
    // The salt itself binds the path. The column is a record, made to fit any character set.
    database_.execute(
        concat(kInsert,
               "VALUES (?, COALESCE((SELECT max(id) FROM api_info WHERE api_path = ?), 0), ?, ?, "
               "?, ?, ?)"),
        {claim.app, claim.route, kPathEncoder.encode(claim.path).substr(0, kPathWidth),
         Secret(claim.salt), claim.time, expiry_.write(claim.expires), std::int64_t{0}});
    ++rows_;
    ++held;
  }
  return {};
}

Settlement SaltLog::use(const SaltClaim& claim, bool dry_run, Millis now) {
  const std::string live =
      concat(" WHERE dynamic_salt = ? AND ", database_.equals_exactly("app_code"),
             " AND (expire_time IS NULL OR expire_time >= ?)");
  Values values = {Secret(claim.salt), claim.app, expiry_.write(now)};
  const auto any = [&](const std::string& where) {
    return !database_.query(concat("SELECT 1 FROM api_dynamic_salt_log", where, " LIMIT 1"), values)
                .empty();
  };

  // Callers who asked in the same millisecond have a row each, so exactly one row must be taken.
  const std::string unused = live + " AND used = ?";
  std::string one = unused + " LIMIT 1";
  if (database_.dialect() == Dialect::postgresql) {
    one = concat(" WHERE id = (SELECT id FROM api_dynamic_salt_log", one, " FOR UPDATE)");
  } else if (database_.dialect() == Dialect::sqlite) {
    one = concat(" WHERE rowid = (SELECT rowid FROM api_dynamic_salt_log", one, ')');
  }
  values.emplace_back(std::int64_t{0});
  Values update = {std::int64_t{1}};
  std::ranges::copy(values, std::back_inserter(update));
  if (dry_run ? any(unused)
              : database_.execute("UPDATE api_dynamic_salt_log SET used = ?" + one, update) == 1) {
    return {};
  }
  values.pop_back();
  return {any(live) ? Settlement::Result::salt_used : Settlement::Result::salt_unknown};
}

void SaltLog::probe() {
  database_.execute(concat(
      kInsert, "SELECT '', 0, '', '', 0, expire_time, used FROM api_dynamic_salt_log WHERE 1 = 0"));
  database_.execute("UPDATE api_dynamic_salt_log SET used = used WHERE 1 = 0");
}

bool SaltLog::sweep(Millis now) {
  std::string some = concat(" WHERE expire_time < ? LIMIT ", std::to_string(kSweepRows));
  if (database_.dialect() != Dialect::mysql) {
    const std::string_view key = database_.dialect() == Dialect::sqlite ? "rowid" : "id";
    some = concat(" WHERE ", key, " IN (SELECT ", key, " FROM api_dynamic_salt_log", some, ')');
  }
  const std::int64_t deleted =
      database_.execute("DELETE FROM api_dynamic_salt_log" + some, {expiry_.write(now)});
  rows_ = std::max<std::int64_t>(0, rows_ - deleted);
  return deleted == kSweepRows;
}

}  // namespace saltgate::store::sql
