#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "store/sql/driver/database.hpp"

namespace saltgate::store::sql {

/// A table's rows in memory, by ranges of `id`. The database sums each range, so that only those
/// that have changed are read again.
class Mirror {
 public:
  Mirror(std::string table, std::vector<std::string> columns);
  Mirror(const Mirror&) = default;
  Mirror& operator=(const Mirror&) = default;
  virtual ~Mirror() = default;

  [[nodiscard]] const std::string& table() const { return table_; }
  [[nodiscard]] bool attached() const { return !select_.empty(); }

  /// Chooses the statements, once the table exists. Not within a transaction.
  void attach(Database& database);
  /// Within a snapshot. Returns whether anything may have changed. After an Error it is spoilt.
  bool refresh(Database& database);
  /// The next `refresh` reads every row.
  void forget_sums();

 protected:
  /// Forgets the rows of the range that starts at `first`.
  virtual void drop(std::int64_t first) = 0;
  /// The row starts with the id, and then the columns.
  virtual void add(std::int64_t first, const Row& row) = 0;

 private:
  struct Range {
    std::int64_t first = std::numeric_limits<std::int64_t>::min();
    std::int64_t last = std::numeric_limits<std::int64_t>::max();
    /// Empty until it is read.
    Row sum;
  };

  Row sum_of(Database& database, const Range& range) const;
  void read(Database& database, Range range, std::vector<Range>& into);

  std::string table_;
  std::vector<std::string> columns_;
  std::string select_;
  std::string sum_;
  /// In order, and covering every id.
  std::vector<Range> ranges_{1};
};

/// A mirror that keeps what `parse` makes of each row. Copies share the ranges, which are
/// replaced and never altered.
template <typename Parsed>
class MirrorOf final : public Mirror {
 public:
  MirrorOf(std::string table, std::vector<std::string> columns,
           std::function<Parsed(const Row&)> parse)
      : Mirror(std::move(table), std::move(columns)), parse_(std::move(parse)) {}

  /// In the order of their ids.
  template <typename Action>
  void for_each(const Action& action) const {
    for (const auto& [first, rows] : rows_) {
      for (const Parsed& row : *rows) {
        action(row);
      }
    }
  }

 private:
  void drop(std::int64_t first) override { rows_.erase(first); }
  void add(std::int64_t first, const Row& row) override {
    auto& rows = rows_[first];
    if (!rows) {
      rows = std::make_shared<std::vector<Parsed>>();
    }
    rows->push_back(parse_(row));
  }

  std::function<Parsed(const Row&)> parse_;
  std::map<std::int64_t, std::shared_ptr<std::vector<Parsed>>> rows_;
};

}  // namespace saltgate::store::sql
