#pragma once

#include <memory>
#include <set>
#include <string>

#include "store/sql/directory/change_detector.hpp"
#include "store/sql/directory/rows.hpp"

namespace saltgate::store::sql {

/// The tables as they were last seen, all at one moment. It outlasts a lock or a lost connection;
/// after an Error that is `refused`, the tables' shape may have changed, so make another.
class Replica {
 public:
  /// `required` names the tables whose absence is an Error, and gains each that is found: to go on
  /// without one that has gone would drop its settings.
  Replica(Database& database, const Url& url, bool secrets_elsewhere,
          std::set<std::string>& required);

  /// Returns whether anything has changed. If `full_check`, it compares whatever the detector says.
  /// If it throws, the rows are as they were.
  bool refresh(bool full_check);
  [[nodiscard]] const Tables& tables() const { return tables_; }

 private:
  void attach_new_tables();
  std::unique_ptr<Transaction> begin_snapshot();

  Database& database_;
  std::set<std::string>& required_;
  ChangeDetector changes_;
  /// The detector's, when the checksums were made.
  std::string epoch_;
  Tables tables_;
};

}  // namespace saltgate::store::sql
