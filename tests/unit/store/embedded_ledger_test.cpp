#include <sys/resource.h>

#include <csignal>
#include <map>
#include <random>

#include "store/embedded_fixture.hpp"
#include "store/ledger_suite.hpp"

namespace saltgate::testing {
namespace {

using enum Claim::Kind;
using enum store::Settlement::Result;

class EmbeddedHome final : public LedgerHome {
 public:
  std::unique_ptr<store::Ledger> open() override {
    return store::open_embedded_ledger({folder_.path, 1'000'000, 1'000'000});
  }

 private:
  TemporaryFolder folder_;
};

INSTANTIATE_TEST_SUITE_P(Embedded, LedgerSuite, ::testing::Values(LedgerHomeFactory([] {
                           return std::make_unique<EmbeddedHome>();
                         })));

class EmbeddedLedger : public EmbeddedTest {
 protected:
  static constexpr std::size_t kEmptySize = 260 * 1024;

  /// The tables are these files, mapped, so this bounds their memory too.
  [[nodiscard]] std::size_t bytes() const {
    std::size_t total = 0;
    for (const auto& file : std::filesystem::directory_iterator(options.folder / "ledger")) {
      total += file.file_size();
    }
    return total;
  }

  Result issue_unauthenticated(const std::string& key) {
    Claim claim = client->claim(issue_salt, key);
    claim.unauthenticated = true;
    return client->settle({claim});
  }
};

/// Makes files unable to grow, as a full disk does.
class FileSizeLimit {
 public:
  explicit FileSizeLimit(rlim_t bytes) : handler_(std::signal(SIGXFSZ, SIG_IGN)) {
    ::getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit limit{bytes, before_.rlim_max};
    ::setrlimit(RLIMIT_FSIZE, &limit);
  }
  ~FileSizeLimit() {
    ::setrlimit(RLIMIT_FSIZE, &before_);
    std::signal(SIGXFSZ, handler_);
  }

 private:
  void (*handler_)(int);
  rlimit before_{};
};

TEST_F(EmbeddedLedger, CostsAtMost32BytesANonceWhileItGrows) {
  open();
  EXPECT_LE(bytes(), kEmptySize);
  for (int live = 2000; live <= 300'000; live += 2000) {
    ASSERT_EQ(count_nonces(accepted, live, 2000), 2000);
    ASSERT_LE(bytes(), 32 * live + (live < 100'000 ? kEmptySize : 0)) << live;
  }
  open();
  EXPECT_EQ(count_nonces(replayed, 2000, 300'000), 300'000);
}

TEST_F(EmbeddedLedger, CostsAtMost32BytesANonceUnderChurn) {
  constexpr int kSteps = 100;
  constexpr int kEach = 1500;
  open();
  for (int step = 0; step < 4 * kSteps; ++step) {
    client->now += kTtl / kSteps;
    ASSERT_EQ(count_nonces(accepted, step * kEach, kEach), kEach);
    ASSERT_LE(bytes(), 32 * kSteps * kEach) << step;
  }
  EXPECT_EQ(count_nonces(replayed, 3 * kSteps * kEach, kSteps * kEach), kSteps * kEach);
}

TEST_F(EmbeddedLedger, GivesRoomBackAfterABurstWithoutFurtherRequests) {
  open();
  ASSERT_EQ(count_nonces(accepted, 0, 100'000), 100'000);
  client->now += kMinute;
  ASSERT_EQ(count_nonces(accepted, 100'000, 50'000), 50'000);
  client->now += kTtl;
  idle();
  EXPECT_LE(bytes(), 32 * 50'000 + kEmptySize);
  EXPECT_EQ(count_nonces(replayed, 100'000, 50'000), 50'000);
  client->now += kSecond;
  idle();
  EXPECT_LE(bytes(), kEmptySize);
}

TEST_F(EmbeddedLedger, AgreesWithAPlainMap) {
  std::mt19937 random(1);
  std::map<std::string, Millis> model;
  open();
  for (int step = 1; step <= 200'000; ++step) {
    client->now += static_cast<Millis>(random() % 3);
    const std::string key = std::to_string(random() % 100'000);
    Claim claim = client->nonce(key);
    claim.expires = client->now + static_cast<Millis>(random() % 100'000);
    const bool live = model[key] >= client->now;
    ASSERT_EQ(client->settle({claim}), live ? replayed : accepted) << step;
    model[key] = live ? model[key] : claim.expires;
    if (step % 70'000 == 0) {
      open();
    } else if (step % 1000 == 0) {
      client->loop.fire_timers();
    }
  }
}

TEST_F(EmbeddedLedger, FullLedgerRefusesAndEvictsNothing) {
  for (const int capacity : {0, 1, 7, 20'000}) {
    options.folder = temporary.path / std::to_string(capacity);
    options.nonce_capacity = capacity;
    open();
    EXPECT_EQ(count_nonces(accepted, 0, capacity), capacity);
    client->now += kTtl;
    const store::Settlement refusal = client->settle(Claims{{client->nonce("more")}});
    EXPECT_EQ(refusal.result, unavailable);
    EXPECT_NE(refusal.cause.find("full"), std::string_view::npos);
    EXPECT_EQ(count_nonces(replayed, 0, capacity), capacity);
    client->now += kSecond;
    EXPECT_EQ(count_nonces(accepted, capacity, capacity + 5), capacity);
  }
}

TEST_F(EmbeddedLedger, RequestThatDoesNotFitTakesNoRoom) {
  options.nonce_capacity = 1;
  open();
  EXPECT_EQ(client->settle({client->nonce("n"), client->claim(use_signature, "s")}), unavailable);
  EXPECT_EQ(client->use_nonce("n"), accepted);
}

TEST_F(EmbeddedLedger, FloodingAppsLeaveRoomForOthers) {
  options.nonce_capacity = 1000;
  open();
  EXPECT_EQ(count_nonces(accepted, 0, 2000, "flood"), 1000);
  open();
  EXPECT_EQ(client->use_nonce("more", "flood"), unavailable);
  // Two apps share a tally once in 65,536 ledgers, so one of these may be unlucky.
  const int others = count_nonces(accepted, 0, 2000, "a") + count_nonces(accepted, 0, 2000, "b");
  EXPECT_GE(others, 125);
  EXPECT_GE(count_nonces(accepted, 0, 10, "c") + count_nonces(accepted, 0, 10, "d"), 10);
}

TEST_F(EmbeddedLedger, StrangersHaveTheirOwnCapacity) {
  options.nonce_capacity = 2;
  options.public_capacity = 1;
  open();
  EXPECT_EQ(issue_unauthenticated("a"), accepted);
  EXPECT_EQ(issue_unauthenticated("b"), unavailable);
  EXPECT_EQ(issue_unauthenticated("a"), accepted);
  EXPECT_EQ(count_nonces(accepted, 0, 3), 2);
  EXPECT_EQ(client->use(use_salt, "a"), accepted);
  client->now += kTtl + 1;
  EXPECT_EQ(issue_unauthenticated("b"), accepted);
}

TEST_F(EmbeddedLedger, AFloodedFrontEndLeavesRoomForOthersAfterARestartToo) {
  options.public_capacity = 100;
  const auto issue = [&](const std::string& app, int count) {
    int issued = 0;
    for (int number = 0; number < count; ++number) {
      const std::string key = std::to_string(number);
      Claim claim = client->claim(issue_salt, key, app);
      claim.unauthenticated = true;
      issued += client->settle({claim}) == accepted ? 1 : 0;
    }
    return issued;
  };
  open();
  EXPECT_EQ(issue("flooded", 200), 100);
  open();
  EXPECT_EQ(issue("flooded", 200), 100);
  // One app in 256 shares the tag of the flooded one, so several are tried.
  int others = 0;
  for (const char* app : {"a", "b", "c", "d"}) {
    others += issue(app, 200);
  }
  EXPECT_GE(others, 13);
  EXPECT_LE(others, 25);
}

TEST_F(EmbeddedLedger, MoreWindowsThanAShardHasCellsForStillHoldToTheShortest) {
  open();
  const auto use = [&](Millis length, Millis signed_at) {
    return client->settle(
        {Claim::within({Window::Kind::nonce, length}, signed_at, use_nonce, "shop", "n")});
  };
  ASSERT_EQ(use(kMinute, kStart), accepted);
  client->now += 2 * kMinute;
  for (int number = 0; number < 2000; ++number) {
    const Window longer{Window::Kind::nonce, kHour + number};
    const std::string key = std::to_string(number);
    ASSERT_EQ(client->settle({Claim::within(longer, client->now, use_nonce, "shop", key)}),
              accepted);
  }
  EXPECT_EQ(use(kDay, kStart), past_former_window);
  EXPECT_EQ(use(kDay, client->now), accepted);
}

TEST_F(EmbeddedLedger, ALongerWindowAndAClockSetBackReviveNothing) {
  open();
  const auto use = [&](Millis length) {
    return client->settle(
        {Claim::within({Window::Kind::nonce, length}, kStart, use_nonce, "shop", "n")});
  };
  ASSERT_EQ(use(kMinute), accepted);
  client->now += kHour;
  idle();
  client->now = kStart;
  EXPECT_EQ(use(kDay), past_former_window);
}

TEST_F(EmbeddedLedger, CapacityMayChangeBetweenRuns) {
  options.nonce_capacity = 100;
  open();
  ASSERT_EQ(count_nonces(accepted, 0, 100), 100);
  options.nonce_capacity = 10;
  open();
  EXPECT_EQ(count_nonces(replayed, 0, 100), 100);
  EXPECT_EQ(client->use_nonce("more"), unavailable);
  options.nonce_capacity = 150;
  open();
  EXPECT_EQ(count_nonces(accepted, 100, 100), 50);
}

TEST_F(EmbeddedLedger, CountsManyQuotasWhateverTheCapacity) {
  options.nonce_capacity = 1;
  for (const Result expected : {accepted, quota_exceeded}) {
    open();
    for (int app = 0; app < 200'000; ++app) {
      ASSERT_EQ(client->count({Quota::Kind::app_day, std::to_string(app), 1, kStart + kDay}),
                expected);
    }
    client->now = kStart + kDay - 1;
    idle();
  }
  client->now += 3 * kMinute;
  idle();
  EXPECT_LE(bytes(), kEmptySize);
}

TEST_F(EmbeddedLedger, FullDiskRefusesUntilThereIsSpace) {
  open();
  int stored = 0;
  {
    const FileSizeLimit limit(4096);
    while (client->use_nonce(std::to_string(stored)) == accepted) {
      ASSERT_LT(++stored, 20'000);
    }
    const auto refusal = client->settle(Claims{{client->nonce(std::to_string(stored))}});
    EXPECT_EQ(refusal.result, unavailable);
    EXPECT_NE(refusal.cause.find("disk space"), std::string_view::npos);
    EXPECT_FALSE(ledger->healthy());
  }
  EXPECT_EQ(count_nonces(replayed, 0, stored), stored);
  client->now += kSecond;
  EXPECT_EQ(count_nonces(accepted, stored, 20'000), 20'000);
  client->now += kMinute;
  EXPECT_TRUE(ledger->healthy());
}

TEST_F(EmbeddedLedger, ClockSteppingBackLetsNoReplayThrough) {
  open();
  const Claims request{{client->nonce("n")}, {}, kStart};
  const Claims single_use{{client->claim(use_signature, "s")}, {}, kStart};
  ASSERT_EQ(client->settle(request).result, accepted);
  ASSERT_EQ(client->settle(single_use).result, accepted);
  client->now += kHour;
  idle();
  open();
  client->now = kStart + kSecond;
  EXPECT_EQ(client->settle(request).result, forgotten);
  EXPECT_EQ(client->settle(single_use).result, forgotten);
  EXPECT_EQ(count_nonces(accepted, 0, 1000), 1000);
}

TEST_F(EmbeddedLedger, ClockThatWasFarAheadRefusesOnlyWhatWasDropped) {
  open();
  std::vector<Millis> times;
  for (int hour = 0; hour < 80; ++hour) {
    times.push_back(kStart + hour * kHour + (hour < 40 ? 0 : 365 * kDay));
    client->now = times.back();
    ASSERT_EQ(count_nonces(accepted, hour * 500, 500), 500);
    client->now += kTtl + 1;
    idle();
  }
  for (int hour = 0; hour < 80; ++hour) {
    client->now = times[hour];
    ASSERT_EQ(count_nonces(forgotten, hour * 500, 500), 500);
  }
  client->now = kStart + 80 * kHour;
  EXPECT_EQ(count_nonces(accepted, 100'000, 1000), 1000);
}

TEST_F(EmbeddedLedger, ExpiryTooLateToStoreIsNever) {
  open();
  Claim claim = client->nonce("n");
  claim.expires = std::numeric_limits<Millis>::max();
  ASSERT_EQ(client->settle({claim}), accepted);
  client->now += kDay * 365 * 500;
  idle();
  EXPECT_EQ(client->settle({claim}), replayed);
}

}  // namespace
}  // namespace saltgate::testing
