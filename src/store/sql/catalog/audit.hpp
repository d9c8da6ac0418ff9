#pragma once

#include <string>
#include <string_view>

#include "store/sql/catalog/catalog.hpp"
#include "store/sql/driver/database.hpp"

// The record of who changed what.
namespace saltgate::store::catalog {

inline constexpr std::string_view kAuditLog = "saltgate_audit_log";

/// Of each secret among the changes, it keeps only whether there is one.
AuditEntry audit_entry(Millis now, const std::string& actor, std::string_view action, Kind kind,
                       const Key& key, Record changes);

void write_audit(sql::Database& database, const AuditEntry& entry);
AuditPage read_audit(sql::Database& database, const Query& query);

}  // namespace saltgate::store::catalog
