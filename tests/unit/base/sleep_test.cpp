#include "base/sleep.hpp"

#include <gtest/gtest.h>

#include <thread>

namespace saltgate {
namespace {

TEST(Sleep, GoesOnUntilAStopCutsItShort) {
  EXPECT_TRUE(sleep_unless_stopped(std::stop_source().get_token(), 0));
  const std::jthread sleeper(
      [](const std::stop_token& stop) { EXPECT_FALSE(sleep_unless_stopped(stop, kDay)); });
}

}  // namespace
}  // namespace saltgate
