#include "store/ledger/sql/salt_ledger.hpp"

#include <atomic>

#include "sql/support.hpp"

namespace saltgate::testing {
namespace {

using enum Claim::Kind;

class SqlSalts : public SqliteTest {
 protected:
  Clock clock = [this] { return time.load(); };
  std::atomic<Millis> time = kStart;
  std::unique_ptr<store::Ledger> ledger = store::sql::with_sql_salts(
      store::open_embedded_ledger({folder.path / "state", 1000, 1000, clock}),
      {url, zone, clock, 3});
  LedgerClient client{*ledger, kStart};
};

TEST_F(SqlSalts, AsManyUsesAsIssues) {
  EXPECT_EQ(client.use(use_salt, "ab"), Result::salt_unknown);
  EXPECT_EQ(client.use(issue_salt, "ab"), Result::accepted);
  EXPECT_EQ(client.use(issue_salt, "ab"), Result::accepted);
  const Claims trial{{client.claim(use_salt, "ab")}, {}, kStart, true};
  EXPECT_EQ(client.settle(trial).result, Result::accepted);
  EXPECT_EQ(client.settle({client.claim(use_salt, "ab", "SHOP")}), Result::salt_unknown);
  EXPECT_EQ(client.use(use_salt, "ab"), Result::accepted);
  EXPECT_EQ(value("SELECT sum(used) FROM api_dynamic_salt_log"), "1");
  EXPECT_EQ(client.use(use_salt, "ab"), Result::accepted);
  EXPECT_EQ(client.use(use_salt, "ab"), Result::salt_used);
  EXPECT_EQ(client.settle(trial).result, Result::salt_used);
}

TEST_F(SqlSalts, OtherClaimsFollowOnlyAGoodSalt) {
  const std::vector both = {client.claim(use_salt, "ab"), client.nonce("n")};
  EXPECT_EQ(client.settle(both), Result::salt_unknown);
  client.use(issue_salt, "ab");
  EXPECT_EQ(client.settle(both), Result::accepted);
  EXPECT_EQ(client.use_nonce("n"), Result::replayed);
}

TEST_F(SqlSalts, WithQuotasFirstOverQuotaLeavesTheSaltAlone) {
  const auto limited = [&](Claim::Kind kind, std::string_view salt, bool dry_run = false) {
    return client
        .settle({.claims = {client.claim(kind, salt)},
                 .quotas = {{Quota::Kind::route_minute, "/", 2, kStart + kMinute}},
                 .signed_at = kStart,
                 .dry_run = dry_run,
                 .quotas_first = true})
        .result;
  };
  EXPECT_EQ(limited(issue_salt, "ab"), Result::accepted);
  EXPECT_EQ(limited(use_salt, "ab", true), Result::accepted);
  EXPECT_EQ(limited(use_salt, "cd"), Result::salt_unknown);
  EXPECT_EQ(limited(use_salt, "ab"), Result::rate_limited);
  EXPECT_EQ(limited(issue_salt, "cd"), Result::rate_limited);
  EXPECT_EQ(value("SELECT count(*) FROM api_dynamic_salt_log"), "1");
  EXPECT_EQ(client.use(use_salt, "ab"), Result::accepted);
}

TEST_F(SqlSalts, IsBoundedAndMakesRoomFromExpiredRows) {
  for (const char* salt : {"01", "02", "03"}) {
    EXPECT_EQ(client.use(issue_salt, salt), Result::accepted);
  }
  EXPECT_EQ(client.use(issue_salt, "04"), Result::unavailable);
  time = client.now = kStart + kTtl;
  EXPECT_EQ(client.use(use_salt, "01"), Result::accepted);
  time = client.now = kStart + kTtl + kMinute;
  EXPECT_EQ(client.use(use_salt, "02"), Result::salt_unknown);
  EXPECT_EQ(client.use(issue_salt, "04"), Result::accepted);
  EXPECT_EQ(value("SELECT count(*) FROM api_dynamic_salt_log"), "1");
}

TEST_F(SqlSalts, AMissingTableStopsOnlySalts) {
  database.execute("DROP TABLE api_dynamic_salt_log");
  EXPECT_EQ(client.use(issue_salt, "ab"), Result::unavailable);
  EXPECT_EQ(client.use_nonce("n"), Result::accepted);
}

TEST_F(SqlSalts, ALockedDatabaseMeetsTheDeadline) {
  const store::sql::Transaction lock(database);
  EXPECT_EQ(client.use(issue_salt, "ab"), Result::unavailable);
  EXPECT_EQ(client.use_nonce("n"), Result::accepted);
}

}  // namespace
}  // namespace saltgate::testing
