#pragma once

#include <map>
#include <string>
#include <string_view>

#include "saltgate/secret.hpp"

namespace saltgate::store::sql {

enum class Dialect { sqlite, postgresql, mysql };

/// Where a database is. Every part is decoded.
struct Url {
  Dialect dialect = Dialect::sqlite;
  /// The database's name, or SQLite's file.
  std::string name;
  std::string host;
  std::string port;
  std::string user;
  Secret password;
  /// By the client library's own names.
  std::map<std::string, std::string> options;

  /// Null if it is not given.
  [[nodiscard]] const char* option(const std::string& option_name) const;
  /// For messages: without user, password or options.
  [[nodiscard]] std::string describe() const;
};

/// Reads "sqlite:FILE", "postgresql://user:password@host:port/name?option=value" and "mysql://…".
/// Throws std::invalid_argument with cause and cure, and never with any of the text.
Url parse_url(std::string_view text);

}  // namespace saltgate::store::sql
