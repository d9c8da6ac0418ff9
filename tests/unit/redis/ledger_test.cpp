#include <atomic>

#include "redis/redis_server.hpp"
#include "store/ledger/redis/redis_ledger.hpp"
#include "store/ledger_suite.hpp"
#include "text/strings.hpp"

namespace saltgate::testing {
namespace {

using enum Claim::Kind;
using enum store::Settlement::Result;
using store::redis::open_redis_ledger;

constexpr Millis kPatient = 20 * kSecond;

class RedisHome final : public LedgerHome {
 public:
  std::unique_ptr<store::Ledger> open() override {
    return open_redis_ledger({server_.url(), 1'000'000, system_time, kPatient});
  }

 private:
  RedisServer server_;
};

INSTANTIATE_TEST_SUITE_P(Redis, LedgerSuite, ::testing::Values(LedgerHomeFactory([] {
                           return std::make_unique<RedisHome>();
                         })));

/// The gateways' clock is years behind Redis's.
class RedisLedger : public ::testing::Test {
 protected:
  static constexpr Millis kThen = 1'500'000'000'000;

  struct Node {
    explicit Node(RedisLedger& test, Millis deadline = kPatient)
        : clock(test.clock),
          ledger(open_redis_ledger(
              {test.server.url(), 2, [&test] { return test.clock.load(); }, deadline})),
          client(*ledger, clock) {}

    store::Settlement settle(const Claim& claim, Millis signed_at) {
      client.now = clock;
      return client.settle(Claims{{claim}, {}, signed_at});
    }
    Result nonce(std::string_view key, Millis signed_at = kThen) {
      return settle(client.nonce(key), signed_at).result;
    }
    void await_recovery() {
      wait_until([this] { return client.count({{}, "/", 1000, kThen + kDay}) == accepted; });
    }

    std::atomic<Millis>& clock;
    std::unique_ptr<store::Ledger> ledger;
    LedgerClient client;
  };

  static std::string error_of(const Secret& url) {
    try {
      open_redis_ledger({url, 1, system_time, kPatient});
    } catch (const std::runtime_error& error) {
      return error.what();
    }
    return "";
  }

  RedisServer server;
  std::atomic<Millis> clock = kThen;
};

bool mentions(std::string_view text, std::string_view words) {
  return text.find(words) != std::string_view::npos;
}

TEST_F(RedisLedger, FirstUseRefusesNothing) {
  Node one(*this);
  Node other(*this);
  EXPECT_EQ(one.nonce("a", kThen - kMinute), accepted);
  EXPECT_EQ(other.nonce("b", kThen - kMinute), accepted);
  EXPECT_EQ(other.nonce("a", kThen - kMinute), replayed);
}

TEST_F(RedisLedger, KeysHaveTheirDocumentedNamesAndNeverExpireEarly) {
  Node node(*this);
  Claim salt = node.client.claim(issue_salt, "ab");
  salt.unauthenticated = true;
  ASSERT_EQ(node.client.settle(
                {Claim::within({Window::Kind::nonce, kTtl}, kThen, use_nonce, "shop", "n")}),
            accepted);
  ASSERT_EQ(node.client.settle({node.client.claim(use_signature, "s"), salt},
                               {{Quota::Kind::route_minute, "/a", 1, kThen + kTtl},
                                {Quota::Kind::app_day, "shop", 1, kThen + kTtl}}),
            accepted);
  EXPECT_EQ(server.call({"DBSIZE"})->integer, 9);
  for (const char* key :
       {"marker", "windows", "strangers", "strangers:shop", "nonce:4:shop:n", "sign:4:shop:s",
        "salt:4:shop:ab", "minute:1500000300000:/a", "day:1500000300000:shop"}) {
    EXPECT_GT(server.call({"PTTL", concat("saltgate:v1:", key)})->integer, kTtl) << key;
  }
  EXPECT_STREQ(server.call({"GET", "saltgate:v1:windows"})->str, "n300000:1500000001000 ");
}

TEST_F(RedisLedger, StrangersShareOneCapacityAndCrowdOutNoNonce) {
  Node one(*this);
  Node other(*this);
  const auto issue = [&](Node& node, std::string_view key) {
    return node.settle({issue_salt, "shop", key, clock + kSecond, true}, clock).result;
  };
  EXPECT_EQ(issue(one, "a"), accepted);
  EXPECT_EQ(issue(other, "b"), accepted);
  EXPECT_EQ(issue(one, "c"), unavailable);
  EXPECT_EQ(issue(one, "b"), accepted);
  EXPECT_EQ(one.nonce("n"), accepted);
  clock += kSecond + 1;
  EXPECT_EQ(issue(one, "c"), accepted);
  EXPECT_EQ(server.call({"ZCARD", "saltgate:v1:strangers"})->integer, 1);
  EXPECT_EQ(server.call({"ZCARD", "saltgate:v1:strangers:shop"})->integer, 1);
}

TEST_F(RedisLedger, TheScriptKeepsTheReserveOfCapacityForApp) {
  for (const std::int64_t capacity : {1, 4, 5, 30}) {
    const auto ledger = open_redis_ledger(
        {server.url(), static_cast<std::size_t>(capacity), system_time, kPatient});
    LedgerClient client(*ledger, kThen + capacity * kDay);
    std::int64_t total = 0;
    for (const char* app : {"a", "b", "c", "d", "e"}) {
      const auto issue = [&] {
        const std::string key = concat(std::to_string(capacity), '-', std::to_string(total));
        return client.settle({{issue_salt, app, key, client.now + kTtl, true}});
      };
      for (std::int64_t held = 0; total < store::capacity_for_app(capacity, held);
           ++held, ++total) {
        ASSERT_EQ(issue(), accepted) << capacity << app;
      }
      ASSERT_EQ(issue(), unavailable) << capacity << app;
    }
  }
}

TEST_F(RedisLedger, FlushIsNoticedAtOnceAndByLaterNodes) {
  Node node(*this);
  ASSERT_EQ(node.nonce("n"), accepted);
  clock += kSecond;
  server.call({"FLUSHALL"});
  EXPECT_EQ(node.nonce("n"), forgotten);
  EXPECT_EQ(node.client.settle(Claims{{}, {{{}, "/", 1, kThen + kDay}}, 0}).result, accepted);
  clock += kSecond;
  Node later(*this);
  EXPECT_EQ(later.nonce("n"), forgotten);
  EXPECT_EQ(later.nonce("m", kThen + kSecond + 1), accepted);
}

TEST_F(RedisLedger, OlderNodeCorrectsANewOneThatCameFirst) {
  Node older(*this);
  ASSERT_EQ(older.nonce("n"), accepted);
  clock += kSecond;
  server.call({"FLUSHDB"});
  Node newer(*this);
  EXPECT_EQ(older.nonce("n"), forgotten);
  EXPECT_EQ(newer.nonce("n"), forgotten);
  EXPECT_EQ(newer.nonce("m", clock + 1), accepted);
}

TEST_F(RedisLedger, EmptyRestartIsAnOutageAndThenALoss) {
  Node node(*this);
  ASSERT_EQ(node.nonce("n"), accepted);
  server.kill();
  EXPECT_EQ(node.nonce("n"), unavailable);
  wait_until([&] { return !node.ledger->healthy(); });
  clock += kSecond;
  server.start();
  node.await_recovery();
  EXPECT_TRUE(node.ledger->healthy());
  EXPECT_EQ(node.nonce("n"), forgotten);
  EXPECT_EQ(node.nonce("m", clock + 1), accepted);
}

TEST_F(RedisLedger, StaleSnapshotGivesNothingBackEvenToANewNode) {
  {
    Node node(*this);
    ASSERT_EQ(node.client.use(issue_salt, "s"), accepted);
    server.call({"SAVE"});
    ASSERT_EQ(node.client.use(use_salt, "s"), accepted);
    ASSERT_EQ(node.nonce("n"), accepted);
  }
  server.kill();
  clock += kSecond;
  server.start();
  Node node(*this);
  EXPECT_EQ(node.nonce("n"), forgotten);
  EXPECT_EQ(node.settle(node.client.claim(use_salt, "s"), kThen).result, forgotten);
}

TEST_F(RedisLedger, IdleNodeKeepsTheMarkerAlive) {
  Node node(*this);
  server.call({"PEXPIRE", "saltgate:v1:marker", "60000"});
  clock += 365 * kDay;
  wait_until([&] { return server.call({"PTTL", "saltgate:v1:marker"})->integer > kDay; });
  EXPECT_EQ(node.nonce("n", clock - kMinute), accepted);
}

TEST_F(RedisLedger, LostScriptsAndConnectionsAreNoLoss) {
  Node node(*this);
  ASSERT_EQ(node.nonce("a"), accepted);
  server.call({"SCRIPT", "FLUSH"});
  EXPECT_EQ(node.nonce("b"), accepted);
  server.call({"CLIENT", "KILL", "TYPE", "normal"});
  node.await_recovery();
  EXPECT_EQ(node.nonce("b"), replayed);
  EXPECT_EQ(node.nonce("c"), accepted);
}

struct Tally final : store::LedgerSession::Waiter {
  void on_settled(const store::Settlement& settlement) override {
    results.push_back(settlement.result);
  }
  std::vector<Result> results;
};

TEST_F(RedisLedger, QueueIsBoundedAndAllOfItIsAnswered) {
  Node node(*this);
  const auto session = node.ledger->open_session(node.client.loop);
  const Claims claims{{node.client.nonce("n")}, {}, kThen};
  constexpr std::size_t kMost = store::redis::kMaxPending;
  Tally tally;
  for (std::size_t count = 0; count < kMost; ++count) {
    ASSERT_FALSE(session->settle(claims, kThen, tally));
  }
  EXPECT_EQ(session->settle(claims, kThen, tally).value_or(store::Settlement{}).result,
            unavailable);
  node.client.loop.run_until([&] { return tally.results.size() == kMost; });
  EXPECT_EQ(std::ranges::count(tally.results, accepted), 1);
  EXPECT_EQ(std::ranges::count(tally.results, replayed), kMost - 1);
}

TEST_F(RedisLedger, HangEndsAtTheDeadlineAndNothingIsSentTwice) {
  Node node(*this, 300);
  node.await_recovery();
  server.freeze();
  const Quota quota{Quota::Kind::app_day, "shop", 9, kThen + kDay};
  EXPECT_TRUE(mentions(node.client.settle(Claims{{}, {quota}}).cause, "in time"));
  Tally tally;
  EXPECT_TRUE(node.ledger->open_session(node.client.loop)->settle({{}, {quota}}, kThen, tally));
  server.thaw();
  node.await_recovery();
  EXPECT_LE(store::redis::text_of(*server.call({"GET", "saltgate:v1:day:1500086400000:shop"})),
            "1");
}

TEST_F(RedisLedger, RefusedWritesNameTheirCause) {
  Node node(*this);
  const auto cause = [&] { return node.settle(node.client.nonce("n"), kThen).cause; };
  node.await_recovery();
  server.call({"CONFIG", "SET", "maxmemory", "1"});
  EXPECT_TRUE(mentions(cause(), "out of memory"));
  server.call({"CONFIG", "SET", "maxmemory", "0"});
  node.await_recovery();

  const RedisServer primary({"--repl-diskless-sync-delay", "600"});
  server.call({"REPLICAOF", "127.0.0.1",
               std::to_string(store::redis::parse_url(primary.url().reveal()).port)});
  wait_until([&] { return mentions(cause(), "read-only"); });
  server.call({"REPLICAOF", "NO", "ONE"});
  wait_until([&] { return node.nonce("n") == accepted; });

  server.call({"CONFIG", "SET", "requirepass", "new"});
  store::redis::Connection(store::redis::parse_url(server.url(":new@").reveal()), kPatient)
      .call("CLIENT KILL TYPE normal\r\n");
  wait_until([&] { return mentions(cause(), "password"); });
}

TEST_F(RedisLedger, OpensWhileRedisIsDown) {
  server.kill();
  Node node(*this);
  EXPECT_FALSE(node.ledger->healthy());
  EXPECT_EQ(node.nonce("n"), unavailable);
  server.start();
  node.await_recovery();
  EXPECT_EQ(node.nonce("n", kThen - kMinute), accepted);
}

TEST_F(RedisLedger, WrongAccountOrDatabaseStopsTheStart) {
  EXPECT_TRUE(mentions(error_of(server.url(":needless@")), "password"));
  EXPECT_TRUE(mentions(error_of(server.url("", "/99")), "database"));
  server.call({"ACL",      "SETUSER",      "gate",
               "on",       ">p@ss",        "~saltgate:*",
               "+ping",    "+select",      "+info",
               "+time",    "+script|load", "+eval",
               "+evalsha", "+get",         "+set",
               "+pttl",    "+pexpire",     "+zadd",
               "+zscore",  "+zcount",      "+zremrangebyrank"});
  server.call({"ACL", "SETUSER", "other", "on", ">p@ss", "~other:*", "+@all"});
  server.call({"CONFIG", "SET", "requirepass", "right"});
  EXPECT_TRUE(mentions(error_of(server.url()), "wants a password"));
  EXPECT_TRUE(mentions(error_of(server.url("other:p%40ss@")), "ACL"));
  const std::string wrong = error_of(server.url(":hunter2@"));
  EXPECT_TRUE(mentions(wrong, "password") && !mentions(wrong, "hunter2")) << wrong;

  for (const Secret& url : {server.url(":right@", "/1"), server.url("gate:p%40ss@", "/2")}) {
    const auto ledger = open_redis_ledger({url, 1, system_time, kPatient});
    LedgerClient client(*ledger, system_time());
    EXPECT_EQ(client.settle({{use_nonce, "shop", "n", client.now + kTtl, true}}), accepted);
  }
}

}  // namespace
}  // namespace saltgate::testing
