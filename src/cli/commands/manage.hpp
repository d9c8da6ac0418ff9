#pragma once

#include <string>

#include "cli/commands/commands.hpp"
#include "store/sql/catalog/record.hpp"

// The commands that manage a database: app, route, grant and db.
namespace saltgate::cli {

namespace catalog = store::catalog;

enum class Verb { add, list, show, set, remove, rotate, migrate };

struct ManageOptions {
  catalog::Kind kind = catalog::Kind::app;
  Verb verb = Verb::list;
  std::string config = kDefaultConfig;
  bool json = false;

  catalog::Key key;
  catalog::Record changes;
  /// The name of the secret that is to be read from standard input, if any.
  std::string secret_on_input;
  catalog::Query query;
  std::string grace = "24h";
};
int run_manage(const ManageOptions& options);

}  // namespace saltgate::cli
