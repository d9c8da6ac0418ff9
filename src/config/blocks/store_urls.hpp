#pragma once

#include <filesystem>

#include "config/file/value.hpp"
#include "saltgate/secret.hpp"

// Only the kind of store is checked here: each store reads the rest of its own URL.
namespace saltgate::config {

/// A relative SQLite file starts from `folder`.
Secret database_url(const Value& value, const std::filesystem::path& folder);

/// The SQLite file that is used when no database is named.
Secret default_database_url(const std::filesystem::path& folder);

Secret redis_url(const Value& value);

}  // namespace saltgate::config
