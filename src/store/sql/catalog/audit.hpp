#pragma once

#include <string>
#include <string_view>

#include "store/sql/catalog/record.hpp"
#include "store/sql/driver/database.hpp"

// The record of who changed what.
namespace saltgate::store::catalog {

inline constexpr std::string_view kAuditLog = "saltgate_audit_log";

struct AuditEntry {
  Millis time = 0;
  std::string actor;
  /// "create", "change", "delete" or "rotate".
  std::string action;
  std::string kind;
  /// The parts of the key, with a space between them.
  std::string key;
  /// What `without_secrets` has left.
  Record changes;
};

/// Of each secret among the changes, it keeps only whether there is one.
Record without_secrets(Kind kind, Record changes);

std::string to_json(const AuditEntry& entry, const TimeZone& zone);
void write_audit(sql::Database& database, const AuditEntry& entry);
/// A page, in JSON.
std::string read_audit(sql::Database& database, const Query& query, const TimeZone& zone);

}  // namespace saltgate::store::catalog
