#include "store/ledger_suite.hpp"

#include <atomic>
#include <latch>
#include <random>
#include <string>
#include <thread>

#include "store/ledger_client.hpp"

namespace saltgate::testing {
namespace {

using enum Claim::Kind;
using enum store::Settlement::Result;

constexpr int kThreads = 4;

Quota per_minute(std::string_view route, std::int64_t limit, Millis now) {
  return {Quota::Kind::route_minute, route, limit, now + kMinute};
}

Quota per_day(std::string_view app, std::int64_t limit, Millis now) {
  return {Quota::Kind::app_day, app, limit, now + kDay};
}

/// How many attempts are accepted when each of several threads makes the same ones.
int race(store::Ledger& ledger, Millis now, int attempts,
         const std::function<Result(LedgerClient&, int thread, const std::string& key)>& attempt) {
  std::atomic<int> wins = 0;
  std::latch ready(kThreads);
  std::vector<std::jthread> threads(kThreads);
  for (int thread = 0; thread < kThreads; ++thread) {
    threads[thread] = std::jthread([&, thread] {
      LedgerClient client(ledger, now);
      ready.arrive_and_wait();
      for (int number = 0; number < attempts; ++number) {
        const Result result = attempt(client, thread, std::to_string(number));
        EXPECT_NE(result, unavailable);
        wins += result == accepted ? 1 : 0;
      }
    });
  }
  threads.clear();
  return wins;
}

TEST_P(LedgerSuite, NonceIsGoodOnceInAnySession) {
  LedgerClient one(*ledger, start);
  LedgerClient other(*ledger, start);
  EXPECT_EQ(one.use_nonce("n"), accepted);
  EXPECT_EQ(one.use_nonce("n"), replayed);
  EXPECT_EQ(other.use_nonce("n"), replayed);
}

Result with_content(LedgerClient& client, Claim::Kind kind, std::string_view content,
                    bool only_as_issued = false, bool dry_run = false) {
  Claim claim = client.claim(kind, "signature");
  claim.unauthenticated = true;
  claim.content = content;
  claim.only_as_issued = only_as_issued;
  return client.settle(Claims{{claim}, {per_day("shop", 99, client.now)}, client.now, dry_run})
      .result;
}

TEST_P(LedgerSuite, EachContentHasTheUsesThatWereIssuedForIt) {
  {
    LedgerClient issuer(*ledger, start);
    for (const char* content : {"a", "b", "b"}) {
      ASSERT_EQ(with_content(issuer, issue_signature, content), accepted);
    }
  }
  restart();
  LedgerClient client(*ledger, start);
  EXPECT_EQ(with_content(client, use_signature, "c"), other_content);
  EXPECT_EQ(with_content(client, use_signature, "c", true), other_content);
  EXPECT_EQ(with_content(client, use_signature, "c", false, true), other_content);
  EXPECT_EQ(with_content(client, use_signature, "a", true, true), accepted);
  EXPECT_EQ(with_content(client, use_signature, "a", true), accepted);
  EXPECT_EQ(with_content(client, use_signature, "a"), replayed);
  EXPECT_EQ(with_content(client, use_signature, "b"), accepted);
  EXPECT_EQ(with_content(client, use_signature, "b", true), accepted);
  EXPECT_EQ(with_content(client, use_signature, "b"), replayed);
  EXPECT_EQ(with_content(client, use_signature, "c"), other_content);
  EXPECT_EQ(client.use(use_signature, "signature"), replayed);
}

TEST_P(LedgerSuite, ASignatureThatWasNeverIssuedIsGoodOnceWhateverItsContent) {
  LedgerClient client(*ledger, start);
  EXPECT_EQ(with_content(client, use_signature, "a", true), other_content);
  EXPECT_EQ(with_content(client, use_signature, "a"), accepted);
  EXPECT_EQ(with_content(client, use_signature, "a"), replayed);
  EXPECT_EQ(with_content(client, use_signature, "b"), replayed);
}

TEST_P(LedgerSuite, AUseWithoutContentLeavesNoneForTheContent) {
  LedgerClient client(*ledger, start);
  ASSERT_EQ(with_content(client, issue_signature, "a"), accepted);
  EXPECT_EQ(client.use(use_signature, "signature"), accepted);
  EXPECT_EQ(with_content(client, use_signature, "a"), replayed);
}

TEST_P(LedgerSuite, AppsKeysAndNameSpacesAreKeptApart) {
  LedgerClient client(*ledger, start);
  EXPECT_EQ(client.use_nonce("bc", "a"), accepted);
  EXPECT_EQ(client.use_nonce("c", "ab"), accepted);
  EXPECT_EQ(client.use_nonce("bc", "A"), accepted);
  EXPECT_EQ(client.use_nonce("b:c", "a"), accepted);
  EXPECT_EQ(client.use_nonce("c", "a:b"), accepted);
  EXPECT_EQ(client.use_nonce(std::string("bc\0", 3), "a"), accepted);

  EXPECT_EQ(client.use(use_nonce, "k"), accepted);
  EXPECT_EQ(client.use(use_signature, "k"), accepted);
  EXPECT_EQ(client.use(use_salt, "k"), salt_unknown);
}

TEST_P(LedgerSuite, EntriesLastUpToAndIncludingTheirExpiry) {
  LedgerClient client(*ledger, start);
  ASSERT_EQ(client.settle(
                {client.nonce("n"), client.claim(issue_salt, "s"), client.claim(issue_salt, "s")}),
            accepted);
  Claim salt = client.claim(use_salt, "s");
  client.now += kTtl;
  EXPECT_EQ(client.use_nonce("n"), replayed);
  EXPECT_EQ(client.settle({salt}), accepted);
  client.now += 1;
  EXPECT_EQ(client.settle({salt}), salt_unknown);
  EXPECT_EQ(client.use_nonce("n"), accepted);
  EXPECT_EQ(client.use_nonce("n"), replayed);
}

TEST_P(LedgerSuite, ReplayThatExpiresOnItsWayIsRefused) {
  LedgerClient client(*ledger, start);
  const Claim nonce = client.nonce("n");
  ASSERT_EQ(client.settle({nonce}), accepted);
  client.now = nonce.expires + 1;
  EXPECT_NE(client.settle({nonce}), accepted);
}

TEST_P(LedgerSuite, SignatureIsGoodAsOftenAsIssuedOrElseOnce) {
  LedgerClient client(*ledger, start);
  for (const int issues : {0, 1, 2, 1000}) {
    const std::string key = std::to_string(issues);
    for (int issue = 0; issue < issues; ++issue) {
      ASSERT_EQ(client.use(issue_signature, key), accepted);
    }
    for (int use = 0; use < std::max(issues, 1); ++use) {
      ASSERT_EQ(client.use(use_signature, key), accepted);
    }
    EXPECT_EQ(client.use(use_signature, key), replayed);
  }
}

TEST_P(LedgerSuite, UseBeforeIssueCountsAgainstTheIssues) {
  LedgerClient client(*ledger, start);
  ASSERT_EQ(client.use(use_signature, "s"), accepted);
  ASSERT_EQ(client.use(issue_signature, "s"), accepted);
  EXPECT_EQ(client.use(use_signature, "s"), replayed);
  ASSERT_EQ(client.use(issue_signature, "s"), accepted);
  EXPECT_EQ(client.use(use_signature, "s"), accepted);
  EXPECT_EQ(client.use(use_signature, "s"), replayed);
}

TEST_P(LedgerSuite, SaltIsGoodAsOftenAsIssued) {
  LedgerClient client(*ledger, start);
  EXPECT_EQ(client.use(use_salt, "s"), salt_unknown);
  for (int round = 0; round < 2; ++round) {
    ASSERT_EQ(client.use(issue_salt, "s"), accepted);
    EXPECT_EQ(client.use(use_salt, "s"), accepted);
    EXPECT_EQ(client.use(use_salt, "s"), salt_used);
  }
}

TEST_P(LedgerSuite, EntryIsFoundWhoeverCausedIt) {
  LedgerClient client(*ledger, start);
  for (const bool first_unauthenticated : {true, false}) {
    const std::string key = first_unauthenticated ? "a" : "b";
    Claim first = client.nonce(key);
    Claim issue = client.claim(issue_salt, key);
    Claim second = first;
    Claim use = client.claim(use_salt, key);
    first.unauthenticated = issue.unauthenticated = first_unauthenticated;
    second.unauthenticated = use.unauthenticated = !first_unauthenticated;
    ASSERT_EQ(client.settle({first, issue}), accepted);
    EXPECT_EQ(client.settle({second}), replayed);
    EXPECT_EQ(client.settle({use}), accepted);
  }
}

Result within(LedgerClient& client, Window window, Millis signed_at, Claim::Kind kind,
              std::string_view key) {
  return client.settle(Claims{{Claim::within(window, signed_at, kind, "shop", key)}, {}, signed_at})
      .result;
}

TEST_P(LedgerSuite, ALongerWindowRevivesNothingEvenAfterARestart) {
  constexpr Window kShortNonce{Window::Kind::nonce, kMinute};
  constexpr Window kLongNonce{Window::Kind::nonce, kDay};
  constexpr Window kShortUse{Window::Kind::single_use, kMinute};
  constexpr Window kLongUse{Window::Kind::single_use, kDay};
  {
    LedgerClient before(*ledger, start);
    ASSERT_EQ(within(before, kShortNonce, start, use_nonce, "n"), accepted);
    ASSERT_EQ(within(before, kShortUse, start, use_signature, "used"), accepted);
    ASSERT_EQ(within(before, kShortUse, start, issue_signature, "issued"), accepted);
  }
  restart();
  LedgerClient client(*ledger, start + kMinute);
  EXPECT_EQ(within(client, kLongNonce, start, use_nonce, "n"), replayed);
  EXPECT_EQ(within(client, kLongNonce, start, use_nonce, "unused"), accepted);
  client.now += 1;
  EXPECT_EQ(within(client, kLongNonce, start, use_nonce, "n"), past_former_window);
  EXPECT_EQ(within(client, kLongUse, start, use_signature, "used"), past_former_window);
  EXPECT_EQ(within(client, kLongUse, start, use_signature, "issued"), past_former_window);
  client.now += 60 * kMinute;
  for (int number = 0; number < 200; ++number) {
    ASSERT_EQ(within(client, kLongNonce, start + kSecond, use_nonce, std::to_string(number)),
              accepted);
  }
}

TEST_P(LedgerSuite, ShortNonceWindowsDoNotShortenThoseOfSignatures) {
  LedgerClient client(*ledger, start);
  ASSERT_EQ(within(client, {Window::Kind::nonce, kMinute}, start, use_signature, "s"), accepted);
  client.now += 2 * kMinute;
  EXPECT_EQ(within(client, {Window::Kind::single_use, kDay}, start, use_signature, "s"), accepted);
}

TEST_P(LedgerSuite, NoSeriesOfWindowsLetsANoncePassTwice) {
  std::mt19937_64 random(6);
  const auto minutes = [&](Millis least, Millis most) {
    return std::uniform_int_distribution<Millis>(least * kMinute, most * kMinute)(random);
  };
  LedgerClient client(*ledger, start);
  std::vector<Millis> signing_times;
  int outlived = 0;
  for (int change = 0; change < 400; ++change) {
    const Window window{Window::Kind::nonce, minutes(5, 90)};
    client.now += minutes(0, 10);
    for (std::size_t used = 0; used < signing_times.size(); ++used) {
      if (client.now - signing_times[used] <= window.length) {
        const Result result =
            within(client, window, signing_times[used], use_nonce, std::to_string(used));
        ASSERT_NE(result, accepted) << change;
        outlived += result == past_former_window ? 1 : 0;
      }
    }
    signing_times.push_back(client.now + minutes(0, 5));
    ASSERT_EQ(within(client, window, signing_times.back(), use_nonce, std::to_string(change)),
              accepted);
  }
  EXPECT_GT(outlived, 100);
}

TEST_P(LedgerSuite, ClaimsSettleAllOrNone) {
  LedgerClient client(*ledger, start);
  ASSERT_EQ(client.use(use_signature, "s"), accepted);
  EXPECT_EQ(client.settle({client.nonce("n"), client.claim(use_signature, "s")}), replayed);
  EXPECT_EQ(client.settle({client.nonce("n"), client.claim(use_salt, "x")}), salt_unknown);
  EXPECT_EQ(client.settle({client.nonce("n"), client.nonce("n")}), replayed);
  EXPECT_EQ(client.use_nonce("n"), accepted);
}

TEST_P(LedgerSuite, DryRunChangesNothing) {
  LedgerClient client(*ledger, start);
  ASSERT_EQ(client.use(issue_salt, "s"), accepted);
  Claims claims{
      {client.nonce("n"), client.claim(use_salt, "s")}, {per_minute("/", 1, start)}, start};
  for (const bool dry_run : {true, true, false}) {
    claims.dry_run = dry_run;
    EXPECT_EQ(client.settle(claims).result, accepted);
  }
  claims.dry_run = true;
  EXPECT_EQ(client.settle(claims).result, replayed);
}

TEST_P(LedgerSuite, QuotaHoldsForItsWindowAndSaysWhenThatEnds) {
  LedgerClient client(*ledger, start);
  const Quota quota = per_minute("/orders", 2, start);
  EXPECT_EQ(client.count(quota), accepted);
  client.now = quota.resets - 1;
  EXPECT_EQ(client.count(quota), accepted);
  const store::Settlement refusal = client.settle(Claims{{}, {quota}, client.now});
  EXPECT_EQ(refusal.result, rate_limited);
  EXPECT_EQ(refusal.resets, quota.resets);
  EXPECT_EQ(client.count(per_minute("/users", 1, start)), accepted);
  EXPECT_EQ(client.count({Quota::Kind::app_day, "/orders", 1, quota.resets}), accepted);
  client.now = quota.resets;
  EXPECT_EQ(client.count(per_minute("/orders", 2, client.now)), accepted);
}

TEST_P(LedgerSuite, ChangedLimitAppliesAtOnce) {
  LedgerClient client(*ledger, start);
  EXPECT_EQ(client.count(per_day("shop", 0, start)), quota_exceeded);
  EXPECT_EQ(client.count(per_day("shop", 5, start)), accepted);
  EXPECT_EQ(client.count(per_day("shop", 1, start)), quota_exceeded);
  EXPECT_EQ(client.count(per_day("shop", 2, start)), accepted);
  EXPECT_EQ(client.count(per_day("shop", 2, start)), quota_exceeded);
}

TEST_P(LedgerSuite, RefusalCountsAgainstNoQuotaButOverQuotaUsesTheClaims) {
  LedgerClient client(*ledger, start);
  const Quota route = per_minute("/", 2, start);
  const Quota app = per_day("shop", 1, start);
  ASSERT_EQ(client.settle({client.nonce("1")}, {route, app}), accepted);
  EXPECT_EQ(client.settle({client.nonce("1")}, {route}), replayed);
  EXPECT_EQ(client.settle({client.nonce("2")}, {route, app}), quota_exceeded);
  EXPECT_EQ(client.use_nonce("2"), replayed);
  EXPECT_EQ(client.count(route), accepted);
  EXPECT_EQ(client.count(route), rate_limited);
}

TEST_P(LedgerSuite, WithQuotasFirstOverQuotaSpendsNothingAndADryRunCounts) {
  LedgerClient client(*ledger, start);
  const auto limited = [&](const Claim& claim, bool dry_run) {
    return client
        .settle({.claims = {claim},
                 .quotas = {per_minute("/", 2, start)},
                 .signed_at = start,
                 .dry_run = dry_run,
                 .quotas_first = true})
        .result;
  };
  EXPECT_EQ(limited(client.claim(use_salt, "s"), true), salt_unknown);
  EXPECT_EQ(limited(client.nonce("1"), true), accepted);
  EXPECT_EQ(limited(client.nonce("1"), false), accepted);
  EXPECT_EQ(limited(client.nonce("1"), false), replayed);
  EXPECT_EQ(limited(client.nonce("2"), true), rate_limited);
  EXPECT_EQ(limited(client.nonce("2"), false), rate_limited);
  EXPECT_EQ(client.use_nonce("2"), accepted);
}

TEST_P(LedgerSuite, EverythingSurvivesARestart) {
  const Quota quota = per_day("shop", 2, start);
  {
    LedgerClient client(*ledger, start);
    ASSERT_EQ(client.settle({client.nonce("n"), client.claim(issue_salt, "s")}, {quota}), accepted);
  }
  restart();
  LedgerClient client(*ledger, start);
  EXPECT_EQ(client.use_nonce("n"), replayed);
  EXPECT_EQ(client.settle({client.nonce("m"), client.claim(use_salt, "s")}, {quota}), accepted);
  EXPECT_EQ(client.count(quota), quota_exceeded);
}

TEST_P(LedgerSuite, OneOfManyConcurrentCopiesWins) {
  const auto attempt = [](LedgerClient& client, int thread, const std::string& key) {
    std::vector<Claim> claims{client.nonce(key), client.claim(use_signature, key)};
    if (thread % 2 == 1) {
      std::swap(claims[0], claims[1]);
    }
    return client.settle(claims);
  };
  EXPECT_EQ(race(*ledger, start, 20'000, attempt), 20'000);
}

TEST_P(LedgerSuite, QuotasAreExactUnderConcurrency) {
  const auto attempt = [this](LedgerClient& client, int thread, const std::string& key) {
    const std::string app = std::to_string(thread);
    return client.settle({client.nonce(key, app)},
                         {per_day(app, 4000, start), per_minute("/", 12'345, start)});
  };
  EXPECT_EQ(race(*ledger, start, 5000, attempt), 12'345);
}

}  // namespace
}  // namespace saltgate::testing
