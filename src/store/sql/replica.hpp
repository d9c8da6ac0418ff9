#pragma once

#include <set>
#include <string>

#include "store/sql/gate.hpp"
#include "store/sql/rows.hpp"

namespace saltgate::store::sql {

/// The tables as one connection last saw them, all at one moment. After an Error, make another.
class Replica {
 public:
  /// `required` names the tables whose absence is an Error, and gains each that is found: to go on
  /// without one that has gone would drop its settings.
  Replica(Database& database, const Url& url, bool secrets_elsewhere,
          std::set<std::string>& required);

  /// Returns whether anything has changed. If `thorough`, it compares whatever the gate says.
  bool refresh(bool thorough);
  [[nodiscard]] const Tables& tables() const { return tables_; }

 private:
  void attach_new_tables();

  Database& database_;
  std::set<std::string>& required_;
  Gate gate_;
  Gate::Marks marks_;
  Tables tables_;
};

}  // namespace saltgate::store::sql
