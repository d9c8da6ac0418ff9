#pragma once

#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

#include "saltgate/declared_scheme.hpp"
#include "store/sql/catalog/record.hpp"
#include "store/sql/driver/database.hpp"

// Which members records have, where each is kept, and what it may hold.
namespace saltgate::store::catalog {

enum class Type {
  code,
  path,
  label,
  secret,
  limit,
  moment,
  /// `status`, as it is and reversed.
  enabled,
  forbids,
  api_type,
  // The rest are kept as settings.
  flag,
  duration,
  word,
  origins,
  schemes,
};

struct Field {
  std::string_view name;
  Type type;
  /// Empty for a row of the settings table.
  std::string_view column;
  /// For text: in characters.
  std::size_t longest = 0;
};

struct Layout {
  std::string_view table;
  /// Empty if there is none.
  std::string_view settings_table;
  /// Those of the key come first.
  std::span<const Field> fields;
  std::size_t key_size;
};

const Layout& layout_of(Kind kind);

/// A value as it is stored, except that a moment is still in milliseconds. NULL removes a setting.
struct Edit {
  const Field* field;
  sql::Value value;
};

/// Throws Error for an unknown member or a bad value.
std::vector<Edit> check_changes(Kind kind, const Record& changes, const TimeZone& zone,
                                std::span<const DeclaredScheme> declared = {});

/// The same for a new row, with its key and with defaults for what `values` leaves out.
std::vector<Edit> check_new(Kind kind, const Key& key, Record values, const TimeZone& zone,
                            std::span<const DeclaredScheme> declared = {});

/// A stored value as records show it. A moment is left to the caller.
Datum shown(const Field& field, const sql::Cell& cell);

/// A list, or a text, split at commas. Throws Error for anything else but null.
Words words_of(std::string_view name, const Datum& value);

}  // namespace saltgate::store::catalog
