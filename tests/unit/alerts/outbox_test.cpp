#include "alerts/outbox.hpp"

#include <gtest/gtest.h>

#include <cstddef>
#include <string>
#include <vector>

namespace saltgate::alerts {
namespace {

constexpr Millis kInterval = 30 * kSecond;
using Texts = std::vector<std::string>;

void add(Outbox& outbox, Kind kind, const std::string& name, bool resolved = false) {
  outbox.add(std::vector<Alert>{
      {{kind, name}, Message::verbatim(name + (resolved ? " ok" : "")), resolved}});
}

Texts take(Outbox& outbox, Millis now) {
  Texts texts;
  for (const Batch batch = outbox.take(now, kInterval).value_or(Batch{});
       const Alert& alert : batch.alerts) {
    texts.push_back(alert.message.english());
  }
  return texts;
}

TEST(Outbox, SendsAtOnceAndThenGroupsByUrgencyOnceAnInterval) {
  Outbox outbox;
  add(outbox, Kind::app_refusals, "first");
  EXPECT_EQ(take(outbox, 0), Texts{"first"});
  add(outbox, Kind::app_expiring, "app");
  add(outbox, Kind::store_down, "redis");
  EXPECT_EQ(take(outbox, 0), Texts{});
  outbox.settle(true, 0);
  EXPECT_EQ(take(outbox, kInterval - 1), Texts{});
  EXPECT_EQ(take(outbox, kInterval), (Texts{"redis", "app"}));
  outbox.settle(true, kInterval);
  EXPECT_EQ(take(outbox, kDay), Texts{});
}

TEST(Outbox, EndsOnTheTruthWhenAStoreComesAndGoesDuringARetry) {
  Outbox outbox;
  add(outbox, Kind::store_down, "redis");
  EXPECT_EQ(take(outbox, 0), Texts{"redis"});
  add(outbox, Kind::store_down, "redis", true);
  outbox.settle(false, 0);
  EXPECT_EQ(take(outbox, kInterval), (Texts{"redis", "redis ok"}));
  for (const bool resolved : {false, true, false}) {
    add(outbox, Kind::store_down, "redis", resolved);
  }
  outbox.settle(false, kInterval);
  EXPECT_EQ(take(outbox, kHour), (Texts{"redis ok", "redis"}));
}

TEST(Outbox, BacksOffGivesUpAndOwnsUpToIt) {
  Outbox outbox;
  add(outbox, Kind::store_down, "redis");
  std::vector<Millis> tries;
  for (Millis now = 0; now < kHour; now += kSecond) {
    if (outbox.take(now, kInterval)) {
      tries.push_back(now / kSecond);
      outbox.settle(false, now);
    }
  }
  EXPECT_EQ(tries, (std::vector<Millis>{0, 30, 90, 210, 450, 930}));
  for (const int dropped : {1, 0}) {
    const Millis now = (3 - dropped) * kHour;
    add(outbox, Kind::store_down, "database");
    EXPECT_EQ(outbox.take(now, kInterval).value_or(Batch{.dropped = -1}).dropped, dropped);
    outbox.settle(true, now);
  }
}

TEST(Outbox, AFloodIsBoundedAndLetsTheUrgentThrough) {
  Outbox outbox;
  for (std::size_t index = 0; index < Outbox::kMostWaiting + 4; ++index) {
    add(outbox, Kind::app_expiring, std::to_string(index));
  }
  add(outbox, Kind::store_down, "redis");
  const Batch batch = outbox.take(0, kInterval).value_or(Batch{});
  ASSERT_EQ(batch.alerts.size(), Outbox::kMostInBatch);
  EXPECT_EQ(batch.alerts.front().message.english(), "redis");
  EXPECT_EQ(batch.dropped, 5);
}

TEST(Outbox, LongAlertsGoInSeparateMessages) {
  Outbox outbox;
  add(outbox, Kind::route_refusals, std::string(Outbox::kMostBytes, 'a'));
  add(outbox, Kind::route_refusals, "b");
  EXPECT_EQ(take(outbox, 0).size(), 1U);
  outbox.settle(true, 0);
  EXPECT_EQ(take(outbox, kInterval), Texts{"b"});
}

}  // namespace
}  // namespace saltgate::alerts
