#pragma once

#include <gtest/gtest.h>

#include "store/embedded_fixture.hpp"
#include "store/sql/directory/schema.hpp"

namespace saltgate::testing {

/// A migrated SQLite file, and another program's connection to it.
class SqliteTest : public ::testing::Test {
 protected:
  SqliteTest() {
    store::sql::migrate(database);
    database.execute("PRAGMA synchronous = OFF");
  }

  std::string value(std::string_view query) {
    return database.query(query).at(0).at(0).value_or("NULL");
  }

  TemporaryFolder folder;
  TimeZone zone = TimeZone::named("Asia/Shanghai").value_or(TimeZone());
  Secret url{"sqlite:" + (folder.path / "a b=c.db").string()};
  store::sql::Database database{url, {zone}};
};

}  // namespace saltgate::testing
