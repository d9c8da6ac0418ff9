#include "base/address_limiter.hpp"

#include <gtest/gtest.h>

#include <array>
#include <thread>

namespace saltgate {
namespace {

constexpr Millis kNow = 1767225600000;

TEST(AddressLimiter, CountsAMinuteFromTheFirstCall) {
  AddressLimiter limiter(2);
  EXPECT_FALSE(limiter.count("192.0.2.1", kNow + 30 * kSecond));
  EXPECT_FALSE(limiter.count("192.0.2.1", kNow + 70 * kSecond));
  EXPECT_EQ(limiter.count("192.0.2.1", kNow + 89 * kSecond), kNow + 90 * kSecond);
  EXPECT_FALSE(limiter.count("192.0.2.1", kNow + 90 * kSecond));
}

TEST(AddressLimiter, AnIpv6NetworkIsOneAddress) {
  AddressLimiter limiter(1);
  EXPECT_FALSE(limiter.count("2001:db8::1", kNow));
  EXPECT_TRUE(limiter.count("2001:db8::ffff:2", kNow));
  // Two others, since one could share its counter by chance.
  EXPECT_FALSE(limiter.count("2001:db8:0:1::1", kNow) && limiter.count("192.0.2.1", kNow));
}

TEST(AddressLimiter, IsExactOverThreads) {
  AddressLimiter limiter(1000);
  std::atomic<int> passed = 0;
  {
    std::array<std::jthread, 4> threads;
    for (std::jthread& thread : threads) {
      thread = std::jthread([&] {
        for (int call = 0; call < 1000; ++call) {
          passed += limiter.count("192.0.2.1", kNow) ? 0 : 1;
        }
      });
    }
  }
  EXPECT_EQ(passed, 1000);
}

TEST(AddressLimiter, OneCounterHoldsTheTotal) {
  AddressLimiter limiter(2, 1);
  EXPECT_FALSE(limiter.count("192.0.2.1", kNow));
  EXPECT_FALSE(limiter.spent_until("192.0.2.2", kNow));
  EXPECT_FALSE(limiter.count("192.0.2.2", kNow));
  EXPECT_EQ(limiter.spent_until("192.0.2.3", kNow), kNow + kMinute);
}

}  // namespace
}  // namespace saltgate
