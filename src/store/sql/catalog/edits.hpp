#pragma once

#include <string_view>
#include <vector>

#include "model/values/parse.hpp"
#include "store/sql/catalog/record.hpp"
#include "store/sql/driver/database.hpp"

// From the values of a change to what is stored.
namespace saltgate::store::catalog {

using model::Field;
using model::Type;

/// The `api_type` of a route that is open, and of one that is signed.
inline constexpr std::int64_t kOpenType = 1;
inline constexpr std::int64_t kSignedType = 2;

/// A value as it is stored, except that a column's time is still in milliseconds. NULL removes a
/// setting.
struct Edit {
  const Field* field;
  sql::Value value;
};

/// Throws Error for an unknown member or a bad value.
std::vector<Edit> check_changes(Kind kind, const Record& changes, const model::Context& context);

/// The same for a new row, with its key and with defaults for what `values` leaves out.
std::vector<Edit> check_new(Kind kind, const Key& key, Record values,
                            const model::Context& context);

/// A list, or a text, split at commas. Throws Error for anything else but null.
Words words_of(std::string_view name, const Datum& value);

}  // namespace saltgate::store::catalog
