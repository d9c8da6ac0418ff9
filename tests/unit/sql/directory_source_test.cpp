#include "store/sql/directory/directory_source.hpp"

#include <condition_variable>
#include <mutex>

#include "sql/support.hpp"

namespace saltgate::testing {
namespace {

using store::Listing;
using store::sql::DirectorySource;
using Words = std::vector<std::string>;

class SqlSource : public SqliteTest {
 protected:
  void start(std::vector<Route> file_routes = {}) {
    source.emplace(DirectorySource::Options{url, zone, std::move(file_routes)},
                   [this](Listing listing) {
                     const std::scoped_lock lock(mutex);
                     arrived = std::move(listing);
                     wake.notify_all();
                   });
    take();
  }

  void take() {
    std::unique_lock lock(mutex);
    ASSERT_TRUE(wake.wait_for(lock, std::chrono::seconds(30), [&] { return arrived.has_value(); }));
    seen = std::exchange(arrived, {}).value_or(Listing());
  }

  void change(std::string_view statement) {
    database.execute(statement);
    take();
  }

  void add_app(const std::string& code) {
    database.execute("INSERT INTO api_users (app_code, app_name, secret_key) VALUES (?, '', 'new')",
                     {code});
  }

  [[nodiscard]] Words enabled_apps() const {
    Words codes;
    for (const App& app : seen.apps) {
      if (app.enabled) {
        codes.push_back(app.code);
      }
    }
    return codes;
  }

  Listing seen;
  std::mutex mutex;
  std::condition_variable wake;
  std::optional<Listing> arrived;
  std::optional<DirectorySource> source;
};

TEST_F(SqlSource, FollowsChangesInEveryRange) {
  add_app("a");
  database.execute(
      "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 20000) "
      "INSERT INTO api_auth (id, app_code, api_path) SELECT i * 1000003, 'a', '/p' || i FROM n");
  start();
  EXPECT_TRUE(source->healthy());
  EXPECT_TRUE(seen.routes.empty());
  ASSERT_EQ(seen.apps.at(0).grants.size(), 20000U);
  change("UPDATE api_auth SET status = 0 WHERE api_path = '/p8193'");
  EXPECT_TRUE(seen.apps.at(0).grants.at(8192).forbids);
  change("DELETE FROM api_auth WHERE id BETWEEN 8000 * 1000003 + 1 AND 17000 * 1000003");
  EXPECT_EQ(seen.apps.at(0).grants.size(), 11000U);
  change(
      "INSERT INTO api_auth (id, app_code, api_path) VALUES (-5, 'a', '/x'), "
      "(9000 * 1000003, 'a', '/y')");
  EXPECT_EQ(seen.apps.at(0).grants.size(), 11002U);
  change("DELETE FROM api_users");
  EXPECT_TRUE(seen.apps.empty());
}

TEST_F(SqlSource, ABadRowClosesOnlyItsOwnApp) {
  for (const char* code : {"good", "status", "expiry", "limit", "forbid", "setting", " space"}) {
    add_app(code);
  }
  database.execute("UPDATE api_users SET status = NULL WHERE app_code = 'status'");
  database.execute("UPDATE api_users SET expire_time = 'soon' WHERE app_code = 'expiry'");
  database.execute("UPDATE api_users SET daily_limit = -1 WHERE app_code = 'limit'");
  database.execute(
      "INSERT INTO api_auth (app_code, api_path, status) VALUES ('forbid', 'admin', 0), "
      "('good', 'orders', 1), ('GOOD', '/**', 1), ('good', '/null', NULL)");
  database.execute(
      "INSERT INTO saltgate_app_settings (app_id, app_code, name, value) "
      "SELECT id, app_code, 'colour', 'red' FROM api_users WHERE app_code = 'setting'");
  start();
  EXPECT_EQ(enabled_apps(), Words{"good"});
  ASSERT_EQ(seen.apps.at(0).grants.size(), 1U);
  EXPECT_TRUE(seen.apps[0].grants[0].forbids);
}

TEST_F(SqlSource, AnUnreadableRouteClosesWhatItMeant) {
  database.execute(
      "INSERT INTO api_info (api_path, api_name) VALUES ('admin//x ', ''), ('/o/{id:\\d+}/p', ''), "
      "('/f/{*rest}', ''), ('/a%20b', ''), ('/typo', '')");
  database.execute(
      "INSERT INTO saltgate_route_settings (api_path, name, value) VALUES ('/typo', 'level', 'x')");
  start();
  Words closed;
  for (const Route& route : seen.routes) {
    EXPECT_FALSE(route.enabled);
    closed.push_back(route.path);
  }
  EXPECT_EQ(closed, (Words{"/admin/x", "/o/*/p", "/f/**", "/a b", "/typo"}));
}

TEST_F(SqlSource, TheFileAddsToRowsButCannotOpenThem) {
  database.execute(
      "INSERT INTO api_info (api_path, api_name, api_type, status) VALUES ('/open', '', 1, 1), "
      "('/salted', '', 3, 1), ('/off/{no}', '', NULL, 0)");
  start({{.path = "/open", .methods = {"POST"}, .schemes = {"appid"}},
         {.path = "/salted", .schemes = {}, .level = Level::basic, .ttl = 5},
         {.path = "/off/{id}", .schemes = {"none"}},
         {.path = "/extra", .schemes = {}}});
  ASSERT_EQ(seen.routes.size(), 5U);
  EXPECT_EQ(seen.routes[0].schemes, Words{"appid"});
  EXPECT_EQ(seen.routes[0].rate_limit, 100);
  EXPECT_EQ(seen.routes[1].schemes, Words{"none"});
  EXPECT_EQ(seen.routes[2].level, Level::standard);
  EXPECT_EQ(seen.routes[2].ttl, 5);
  EXPECT_FALSE(seen.routes[3].enabled);
  EXPECT_EQ(seen.routes[3].schemes, Words{"header"});
  EXPECT_EQ(seen.routes[4].schemes, Words{"header"});
}

TEST_F(SqlSource, ARetiredSecretStaysWithItsAppAndSuccessor) {
  add_app("a");
  database.execute(
      "INSERT INTO saltgate_retired_secrets (app_id, app_code, secret_key, successor, expires_ms) "
      "VALUES (1, 'a', 'old', ?, 77)",
      {store::sql::secret_fingerprint("new")});
  start();
  ASSERT_EQ(seen.apps.at(0).keys.size(), 2U);
  EXPECT_EQ(seen.apps[0].keys[1].secret.reveal(), "old");
  EXPECT_EQ(seen.apps[0].keys[1].expires, 77);
  change("UPDATE api_users SET secret_key = 'replaced'");
  EXPECT_EQ(seen.apps.at(0).keys.size(), 1U);
  change("REPLACE INTO api_users (app_code, app_name, secret_key) VALUES ('a', '', 'new')");
  EXPECT_EQ(seen.apps.at(0).keys.size(), 1U);
}

TEST_F(SqlSource, DeliversNothingWhileATableIsGoneAndRecovers) {
  start();
  database.execute("ALTER TABLE saltgate_route_settings RENAME TO aside");
  add_app("a");
  {
    std::unique_lock lock(mutex);
    for (int turn = 0; turn < 3000 && source->healthy(); ++turn) {
      wake.wait_for(lock, std::chrono::milliseconds(10));
    }
    EXPECT_FALSE(source->healthy());
    EXPECT_FALSE(arrived);
  }
  change("ALTER TABLE aside RENAME TO saltgate_route_settings");
  EXPECT_EQ(enabled_apps(), Words{"a"});
}

TEST_F(SqlSource, RefusesANewerSchema) {
  database.execute("UPDATE saltgate_schema SET version = 2");
  EXPECT_THROW(start(), store::sql::Error);
}

}  // namespace
}  // namespace saltgate::testing
