#include "store/redis/secret_source.hpp"

#include <atomic>

#include "redis/redis_server.hpp"

namespace saltgate::testing {
namespace {

using store::redis::SecretSource;

class RedisSecrets : public ::testing::Test {
 protected:
  std::string first_secret(SecretSource& source) {
    source.apply(apps);
    return apps[0].keys.empty() ? "none" : std::string(apps[0].keys[0].secret.reveal());
  }

  void expect_changes_to_be_noticed() {
    server.call({"SET", "sign:secretKey:shop", "one"});
    SecretSource source(server.url(), [this] { ++changes; });
    EXPECT_EQ(first_secret(source), "one");
    EXPECT_TRUE(apps[1].keys.empty());
    EXPECT_EQ(changes, 0);
    server.call({"SET", "sign:secretKey:shop", "two"});
    wait_until([this] { return changes == 1; });
    EXPECT_EQ(first_secret(source), "two");
    server.call({"FLUSHALL"});
    wait_until([this] { return changes == 2; });
    EXPECT_EQ(first_secret(source), "none");
  }

  RedisServer server;
  std::atomic<int> changes = 0;
  std::vector<App> apps{{.code = "shop"}, {.code = "keyless", .keys = {{Secret("from the file")}}}};
};

TEST_F(RedisSecrets, ChangeAmongManyAppsIsNoticedByTracking) {
  for (int number = 0; number < 5000; ++number) {
    apps.push_back({.code = std::to_string(number)});
  }
  server.call({"SET", "sign:secretKey:shop", "one"});
  SecretSource source(server.url(), [this] { ++changes; });
  source.apply(apps);
  // After a flush everything is read, and then not again for longer than this test waits.
  server.call({"FLUSHALL"});
  wait_until([this] { return changes == 1; });
  server.call({"SET", "sign:secretKey:4999", "last"});
  wait_until([this] { return changes == 2; });
  EXPECT_EQ(first_secret(source), "none");
  EXPECT_EQ(apps.back().keys.at(0).secret.reveal(), "last");
}

TEST_F(RedisSecrets, ChangesAreNoticed) {
  expect_changes_to_be_noticed();
}

TEST_F(RedisSecrets, ChangesAreNoticedWithoutTracking) {
  server.call({"ACL", "SETUSER", "default", "-client"});
  expect_changes_to_be_noticed();
}

TEST_F(RedisSecrets, LastValuesOutliveAnOutage) {
  server.call({"SET", "sign:secretKey:shop", "saved"});
  server.call({"SAVE"});
  server.call({"SET", "sign:secretKey:shop", "one"});
  SecretSource source(server.url(), [this] { ++changes; });
  source.apply(apps);
  server.kill();
  EXPECT_EQ(first_secret(source), "one");
  EXPECT_THROW(SecretSource(server.url(), [] {}), std::runtime_error);
  server.start();
  wait_until([this] { return changes == 1; });
  EXPECT_EQ(first_secret(source), "saved");
}

}  // namespace
}  // namespace saltgate::testing
