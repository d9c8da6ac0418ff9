#pragma once

#include <map>
#include <string>
#include <vector>

#include "store/ledger/ledger.hpp"
#include "store/sql/driver/database.hpp"

namespace saltgate::store::sql {

/// A salt claim that owns its text.
struct SaltClaim {
  bool issues = false;
  std::string app;
  std::string salt;
  std::string path;
  std::string route;
  Millis time = 0;
  Millis expires = 0;
};

/// The statements on api_dynamic_salt_log. Each may throw Error.
class SaltLog {
 public:
  SaltLog(Database& database, std::size_t capacity);

  /// All or none.
  Settlement settle(const std::vector<SaltClaim>& claims, bool dry_run, Millis now);
  /// Throws unless the table can be written to. It changes nothing.
  void probe();
  /// Deletes some expired rows, and returns whether more may be left.
  bool sweep(Millis now);
  /// Other nodes' rows are noticed here.
  void count();
  [[nodiscard]] bool full() const { return rows_ >= capacity_; }

 private:
  Settlement issue(const SaltClaim& claim, bool dry_run);
  Settlement use(const SaltClaim& claim, bool dry_run, Millis now);

  Database& database_;
  TimeColumn expiry_;
  std::int64_t capacity_;
  std::int64_t rows_ = 0;
  /// Sweeping does not lower these; the next count does.
  std::map<std::string, std::int64_t> rows_by_app_;
};

}  // namespace saltgate::store::sql
