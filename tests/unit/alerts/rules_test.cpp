#include "alerts/rules.hpp"

#include <gtest/gtest.h>

#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace saltgate::alerts {
namespace {

using Texts = std::vector<std::string>;

class AlertRules : public testing::Test {
 protected:
  Texts at(Millis now) {
    seen.now = now;
    Texts texts;
    for (const Alert& alert :
         rules.observe(seen, settings, TimeZone::named("UTC").value_or(TimeZone()))) {
      texts.push_back((alert.resolved ? "resolved: " : "") + alert.message.english());
    }
    return texts;
  }

  void put(std::vector<App> apps) {
    seen.directory = std::make_shared<Directory>(Policy{}, std::move(apps), std::vector<Route>{});
  }

  Rules rules;
  Observation seen;
  config::Alerts settings{.refusal_threshold = 10, .refusal_window = kMinute};
  const Key key{Secret("a secret")};
};

TEST_F(AlertRules, RefusalsFireAtTheThresholdForTheAppAndTheRoute) {
  seen.totals = {{"shop", "/a", "bad_signature", true, 7},
                 {"shop", "/b", "replayed", true, 2},
                 {"shop", "/a", "ok", false, 500},
                 {"", "", "no_route", true, 500}};
  EXPECT_EQ(at(0), Texts{});
  seen.totals[1].count = 3;
  EXPECT_EQ(
      at(kSecond),
      Texts{R"(The app "shop" had 10 calls refused within 60 s, most often as bad_signature.)"});
  seen.totals.push_back({"", "/b", "missing_field", true, 7});
  EXPECT_EQ(
      at(2 * kSecond),
      Texts{R"(The route "/b" had 10 calls refused within 60 s, most often as missing_field.)"});
  EXPECT_EQ(at(kMinute - 1), Texts{});
  EXPECT_EQ(at(kMinute), (Texts{R"(resolved: Refusals for the app "shop" have died down.)",
                                R"(resolved: Refusals on the route "/b" have died down.)"}));
}

TEST_F(AlertRules, ATrickleOrAnEarlierTotalNeverFires) {
  seen.totals = {{"shop", "", "replayed", true, 5000}};
  rules.skip_refusals(seen.totals);
  for (Millis now = 0; now < kHour; now += 7 * kSecond) {
    ++seen.totals[0].count;
    ASSERT_EQ(at(now), Texts{}) << now;
  }
}

TEST_F(AlertRules, RefusalsEndOnlyAtHalfTheThreshold) {
  seen.totals = {{"shop", "", "replayed", true, 10}};
  EXPECT_EQ(at(0).size(), 1U);
  seen.totals[0].count += 6;
  EXPECT_EQ(at(kMinute), Texts{});
  seen.totals[0].count += 5;
  EXPECT_EQ(at(2 * kMinute), Texts{R"(resolved: Refusals for the app "shop" have died down.)"});
}

TEST_F(AlertRules, AStoreMustStayDownAndIsRepeatedUntilItIsUp) {
  const Texts down{R"(The store "redis" is down.)"};
  seen.health.stores = {{"redis", false}, {"database", true}};
  EXPECT_EQ(at(0), Texts{});
  seen.health.stores[0].healthy = true;
  EXPECT_EQ(at(5 * kSecond), Texts{});
  seen.health.stores[0].healthy = false;
  EXPECT_EQ(at(10 * kSecond), Texts{});
  EXPECT_EQ(at(20 * kSecond), down);
  EXPECT_EQ(rules.firing().size(), 1U);
  EXPECT_EQ(at(15 * kSecond), Texts{}) << "the clock stepped back";
  EXPECT_EQ(at(4 * kHour), Texts{});
  EXPECT_EQ(at(4 * kHour + 20 * kSecond), down);
  seen.health.stores[0].healthy = true;
  EXPECT_EQ(at(5 * kHour), Texts{R"(resolved: The store "redis" is up again.)"});
  EXPECT_TRUE(rules.firing().empty());
}

TEST_F(AlertRules, AnExpiryIsToldDailyInItsLastWeek) {
  const Texts told{R"(The app "shop" expires at 1970-01-11T00:00:00+00:00.)"};
  put({{.code = "shop", .keys = {key}, .expires = 10 * kDay}});
  EXPECT_EQ(at(3 * kDay), Texts{});
  EXPECT_EQ(at(3 * kDay + kMinute), told);
  EXPECT_EQ(at(4 * kDay), Texts{});
  EXPECT_EQ(at(4 * kDay + kMinute), told);
  EXPECT_EQ(at(11 * kDay), Texts{});
}

TEST_F(AlertRules, SecretsAndGrantsCountOnlyIfTheirEndStopsCalls) {
  put({});
  EXPECT_EQ(at(0), Texts{});
  put({{.code = "shop",
        .keys = {key, {Secret("old"), kDay}},
        .grants = {{"/a/{id}", false, 2 * kDay}, {"/b", true, kDay}, {"/c"}}},
       {.code = "off", .keys = {key}, .enabled = false, .expires = kDay},
       {.code = "over", .keys = {key}, .grants = {{"/a", false, kDay}}, .expires = 0}});
  EXPECT_EQ(
      at(1),
      (Texts{R"(A secret of the app "shop" stops working at 1970-01-02T00:00:00+00:00.)",
             R"(The grant of "/a/{id}" to the app "shop" ends at 1970-01-03T00:00:00+00:00.)"}));
}

TEST_F(AlertRules, ANameStaysOnItsLine) {
  seen.totals = {{"a\"\r\nb", "", "replayed", true, 10}};
  const Texts texts = at(0);
  ASSERT_EQ(texts.size(), 1U);
  EXPECT_EQ(texts[0].find_first_of("\r\n"), std::string::npos);
}

}  // namespace
}  // namespace saltgate::alerts
