#pragma once

#include <soci/session.h>

#include "store/sql/database.hpp"

namespace saltgate::store::sql {

struct Opened {
  /// -1 for SQLite.
  int socket = -1;
  /// Whether a SQLite file was made.
  bool created = false;
};

/// Opens the session with the dialect's back end. A SQLite session gains the aggregate function
/// `saltgate_sum(columns…)`, a checksum of rows.
Opened connect(soci::session& session, const Url& url, bool create);

}  // namespace saltgate::store::sql
