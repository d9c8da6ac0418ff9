#include "config/warnings/warnings.hpp"
#include "support.hpp"

namespace saltgate::config {
namespace {

const std::string kDatabaseMode = "sign.config-mode: database\n";

Loaded load_in_etc(const std::string& yaml) {
  return load_text(yaml, "/etc/gate/app.yml", environment_of({}));
}

std::string database_of(const std::string& yaml) {
  return std::string(load_in_etc(yaml + "\n" + kDatabaseMode).settings.database.reveal());
}

TEST(Database, FilesStartFromTheConfigurationsFolder) {
  EXPECT_EQ(database_of(""), "sqlite:/etc/gate/saltgate.db");
  EXPECT_EQ(database_of("database: sqlite:data/a.db"), "sqlite:/etc/gate/data/a.db");
  EXPECT_EQ(database_of("database: sqlite:/var/a.db"), "sqlite:/var/a.db");
  EXPECT_EQ(database_of("database: sqlite:///var/a.db"), "sqlite:/var/a.db");
  EXPECT_EQ(database_of("database: mysql://u:p@h/d"), "mysql://u:p@h/d");
}

TEST(Database, OfAnUnknownKindIsRefusedWithoutItsPassword) {
  for (const char* url : {"jdbc:mysql://u:QZQZ@h/d", "oracle://u:QZQZ@h", "'sqlite::memory:'"}) {
    const std::string error = error_of(kDatabaseMode + "database: " + url);
    EXPECT_TRUE(says(error, "app.yml:2: database: ", "sqlite:"));
    EXPECT_EQ(error.find("QZQZ"), std::string::npos);
  }
}

TEST(Database, IsNotUsedInLocalMode) {
  const Loaded loaded = load_in_etc("database: sqlite:a.db");
  EXPECT_TRUE(loaded.settings.database.empty());
  EXPECT_TRUE(says(loaded.notices.at(0), "/etc/gate/app.yml: ", "`database` is not used"));
}

TEST(DatabaseMode, LeavesLocalAppsUnread) {
  const Loaded loaded = load_in_etc(with_secret("${UNSET}") + "  config-mode: database");
  EXPECT_TRUE(loaded.settings.apps.empty());
  EXPECT_TRUE(says(loaded.notices.at(0), "/etc/gate/app.yml: ", "`sign.local-apps` is not used"));
}

TEST(DatabaseMode, KeepsOnlyWhatTheFileSaysOfRoutes) {
  EXPECT_TRUE(load(kDatabaseMode).routes.empty());
  EXPECT_TRUE(lacks_upstream(load(kDatabaseMode)));
  const Settings settings =
      load("routes: [{path: /a}, {path: /b, scheme: header}]\n" + kDatabaseMode);
  EXPECT_TRUE(settings.routes.at(0).schemes.empty());
  EXPECT_EQ(settings.routes.at(1).schemes, std::vector<std::string>{"header"});
}

TEST(SecretsFromRedis, NeedRedisAndNoSecretKey) {
  const std::string sign = "sign: {local-apps: [{app-code: a}], secret-key-strategy: redis}\n";
  EXPECT_TRUE(says(error_of(sign), "app.yml:1: ", "needs a top-level `redis"));
  const Settings settings = load(sign + "redis: redis://:p@h/1");
  EXPECT_TRUE(settings.secrets_from_redis);
  EXPECT_EQ(settings.redis.reveal(), "redis://:p@h/1");
  EXPECT_TRUE(settings.apps.at(0).keys.empty());
}

}  // namespace
}  // namespace saltgate::config
