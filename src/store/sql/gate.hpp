#pragma once

#include <map>
#include <string>

#include "store/sql/database.hpp"

namespace saltgate::store::sql {

/// A cheap sign of whether tables may have changed, which reads none of them.
class Gate {
 public:
  /// By table; the empty name stands for all others. A table whose mark is missing or
  /// empty may have changed at any time.
  using Marks = std::map<std::string, std::string, std::less<>>;

  Gate(Database& database, const Url& url);

  Marks read();

  /// Whether the table is surely as it was.
  static bool unchanged(const Marks& before, const Marks& now, std::string_view table);

 private:
  [[nodiscard]] std::string file_identity() const;
  Marks read_mysql();

  Database& database_;
  std::string file_;
  std::string opened_file_;
};

}  // namespace saltgate::store::sql
