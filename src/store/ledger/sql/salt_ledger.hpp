#pragma once

#include <cstddef>
#include <memory>

#include "base/time_zone.hpp"
#include "saltgate/secret.hpp"
#include "store/ledger/ledger.hpp"

namespace saltgate::store::sql {

struct SaltOptions {
  Secret url;
  TimeZone time_zone;
  Clock clock = system_time;
  /// The most rows that the table may hold.
  std::size_t capacity = 1'000'000;
};

/// Keeps one-time salts as rows of api_dynamic_salt_log, and leaves all else to `inner`. It
/// connects on its own thread; while it cannot, or the table is missing, salts are `unavailable`.
/// It is then unhealthy too, if it has been asked for a salt.
///
/// A request's salt is settled before its other claims, and stays used if those then fail.
std::unique_ptr<Ledger> with_sql_salts(std::unique_ptr<Ledger> inner, SaltOptions options);

}  // namespace saltgate::store::sql
