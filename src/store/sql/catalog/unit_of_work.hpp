#pragma once

#include <optional>
#include <string>
#include <vector>

#include "store/sql/catalog/catalog.hpp"
#include "store/sql/catalog/table.hpp"

namespace saltgate::store::catalog {

enum class Access { read, write };

/// A connection whose missing tables have been made, as far as the account may.
struct Session {
  Session(const Catalog::Options& options, Access access);

  sql::Database database;
  TimeZone zone;
  Millis now;
  std::string actor;
  bool keeps_old_secrets = false;
};

/// One transaction on rows of one kind, and on the rows of other tables that go with them.
struct UnitOfWork : Session {
  using Entry = Table::Entry;

  UnitOfWork(const Catalog::Options& options, Kind of, Access access);

  /// Commits, along with an entry in the audit log, which leaves out the secrets among `changes`.
  void commit(std::string_view action, const Key& key, Record changes);

  /// For an app, with its grants in force and the ends of its old secrets.
  Record describe(const Entry& entry);
  Page list(const Query& query);

  /// Each takes the place of any grant of the same path.
  void put_grants(const Entry& app, const Words& paths, bool forbids);

  /// Keeps the app's present secret until `end`, and the earlier ones that still verify.
  void retire_secret(const Entry& app, std::string_view successor, Millis end);
  void forget_old_secrets(const std::string& code);

  /// Throws Error if another route matches the same requests.
  void require_new_shape(const std::string& path);

  Kind kind;
  Table rows;
  /// These two are for work on apps or grants.
  Table grants;
  Table apps;
  std::optional<sql::Transaction> transaction;

 private:
  void describe_grants(const Entry& app, Record& record);
  /// Makes an app's `front-end` say what the gateway does, whatever is stored.
  void show_front_end(Record& app, const std::vector<Grant>& its_grants) const;
  /// The ids and ends of the app's earlier secrets that still verify.
  std::vector<sql::Row> old_secrets(const Entry& app);
  [[nodiscard]] Secret fingerprint(const Entry& app) const;

  const Policy& policy_;
};

}  // namespace saltgate::store::catalog
