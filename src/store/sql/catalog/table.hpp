#pragma once

#include <optional>
#include <string>
#include <vector>

#include "store/sql/catalog/edits.hpp"

namespace saltgate::store::catalog {

/// One of the users' tables, with our settings for its rows. Make it before a transaction begins.
class Table {
 public:
  struct Entry {
    std::int64_t id = 0;
    Key key;
    /// One for each of the layout's fields.
    std::vector<sql::Cell> cells;
  };

  Table(sql::Database& database, Kind kind, model::Context context);

  enum class Lock { no, yes };
  std::optional<Entry> find(const Key& key, Lock lock);
  /// Throws Error if there is none.
  Entry get(const Key& key, Lock lock);
  Page list(const Query& query);
  std::vector<Record> records(const std::string& where, const sql::Values& values);

  /// Throws Error if the table has this key, or one that its unique index takes for the same.
  void require_free(const Key& key);
  Entry insert(const Key& key, const std::vector<Edit>& edits, Millis now);
  Entry update(const Entry& entry, const std::vector<Edit>& edits, Millis now);
  void remove(const Entry& entry);

  /// Without secrets.
  [[nodiscard]] Record record(const Entry& entry) const;
  [[nodiscard]] const sql::Cell& cell(const Entry& entry, std::string_view name) const;
  [[nodiscard]] bool is_open(const Entry& route) const;

 private:
  std::vector<Entry> select(const std::string& clauses, const sql::Values& values);
  void read_settings(std::vector<Entry>& entries);
  void write_setting(const Entry& entry, const Edit& edit);
  void remove_settings(const Key& key);
  Entry finish_write(const Key& key, const std::vector<Edit>& edits);
  [[nodiscard]] sql::Value column_value(const Edit& edit) const;
  [[nodiscard]] Datum read_column(const Field& field, const sql::Cell& cell) const;
  [[nodiscard]] Datum read_setting(const Field& field, const sql::Cell& cell) const;

  sql::Database& database_;
  Kind kind_;
  const model::Layout& layout_;
  model::Context context_;
  bool has_settings_;
  sql::TimeColumn expire_time_;
  sql::TimeColumn created_at_;
  sql::TimeColumn updated_at_;
};

/// A condition that a text column has exactly this value, which it adds to `values`.
std::string matches(const sql::Database& database, std::string_view column,
                    const std::string& value, sql::Values& values);

/// Deletes the rows whose `column` is exactly `owner`. A further `condition` ends in "AND ".
void delete_rows(sql::Database& database, std::string_view table, std::string_view column,
                 const std::string& owner, std::string_view condition = {},
                 sql::Values values = {});

/// For `LIKE ? ESCAPE '!'`: any text that holds this one.
std::string like_pattern(std::string_view text);

/// For something that needs a table which is not there.
Error missing_table(const Message& what, std::string_view table);

}  // namespace saltgate::store::catalog
