#include "gateway/replay_horizon.hpp"

#include <gtest/gtest.h>

#include <random>
#include <vector>

namespace saltgate::gateway {
namespace {

constexpr Millis kNow = 1767225600000;

Directory with_window(Millis ttl, bool single_use = true) {
  Route route;
  route.path = "/**";
  route.schemes = {"header", "accesskey"};
  route.single_use = single_use;
  route.ttl = ttl;
  return {{}, {}, {route}};
}

Claims use(Claim::Kind kind, Millis signed_at) {
  Claims claims;
  claims.claims.emplace_back().kind = kind;
  claims.signed_at = signed_at;
  return claims;
}

TEST(ReplayHorizon, HoldsOnlyEarlierRequestsToTheOldWindow) {
  ReplayHorizon horizon;
  horizon.advance(with_window(10 * kMinute), kNow - kDay);
  horizon.advance(with_window(60 * kMinute), kNow);
  for (const Claim::Kind kind : {Claim::Kind::use_nonce, Claim::Kind::use_signature}) {
    EXPECT_FALSE(horizon.hides(use(kind, kNow - 10 * kMinute), kNow));
    EXPECT_TRUE(horizon.hides(use(kind, kNow - 10 * kMinute), kNow + 1));
    EXPECT_FALSE(horizon.hides(use(kind, kNow + 6 * kMinute), kNow + 60 * kMinute));
  }
  EXPECT_FALSE(horizon.hides(use(Claim::Kind::use_salt, kNow - 20 * kMinute), kNow));
}

TEST(ReplayHorizon, RemembersTheWindowWhileNoRouteIsSingleUse) {
  ReplayHorizon horizon;
  horizon.advance(with_window(kMinute), kNow);
  horizon.advance(with_window(kMinute, false), kNow + kMinute);
  horizon.advance(with_window(60 * kMinute), kNow + 2 * kMinute);
  EXPECT_TRUE(horizon.hides(use(Claim::Kind::use_signature, kNow), kNow + 2 * kMinute));
}

TEST(ReplayHorizon, NoSeriesOfChangesLetsAForgottenNoncePass) {
  struct Used {
    Millis signed_at;
    Millis kept_until;
  };
  std::mt19937_64 random(6);
  const auto minutes = [&](Millis least, Millis most) {
    return std::uniform_int_distribution<Millis>(least * kMinute, most * kMinute)(random);
  };
  ReplayHorizon horizon;
  std::vector<Used> history;
  Millis now = kNow;
  int exposed = 0;
  for (int change = 0; change < 500; ++change) {
    const Millis window = minutes(5, 90);
    horizon.advance(with_window(window), now);
    now += minutes(0, 10);
    for (const Used& used : history) {
      if (now > used.kept_until && now - used.signed_at <= window) {
        ++exposed;
        ASSERT_TRUE(horizon.hides(use(Claim::Kind::use_nonce, used.signed_at), now)) << change;
      }
    }
    const Millis signed_at = now + minutes(-5, 5);
    history.push_back({signed_at, signed_at + window});
  }
  EXPECT_GT(exposed, 100);
}

}  // namespace
}  // namespace saltgate::gateway
