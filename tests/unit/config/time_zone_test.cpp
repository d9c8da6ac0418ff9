#include "base/time_zone.hpp"

#include <gtest/gtest.h>

namespace saltgate {
namespace {

std::string midnight_after(const char* name, const char* moment) {
  const TimeZone zone = TimeZone::named(name).value();
  return zone.format(zone.next_midnight(zone.parse(moment).value()));
}

TEST(TimeZone, KnowsOnlyNames) {
  for (const char* name : {"", "Asia", "Nowhere/City", "/etc/localtime", "../zoneinfo/UTC"}) {
    EXPECT_FALSE(TimeZone::named(name)) << name;
  }
}

TEST(TimeZone, ReadsTimesWithAndWithoutAnOffset) {
  const TimeZone zone = TimeZone::named("Asia/Shanghai").value();
  constexpr Millis kNewYear = 1'893'456'000'000;
  for (const char* text : {"2030-01-01 08:00", "2030-01-01T08:00:00", "2030-01-01T00:00:00Z",
                           "2030-01-01 01:00:00+01", "2029-12-31 19:00:00.000 -0500"}) {
    EXPECT_EQ(zone.parse(text), kNewYear) << text;
  }
  EXPECT_EQ(zone.parse("2030-01-01"), kNewYear - 8 * kHour);
  EXPECT_EQ(zone.parse("2030-01-01 08:00:00.123456"), kNewYear + 123);
  EXPECT_EQ(zone.format(kNewYear + 500), "2030-01-01T08:00:00.5+08:00");
  EXPECT_EQ(zone.format(zone.parse("9999-12-31 23:59:59").value()), "9999-12-31T23:59:59+08:00");
  for (const char* text :
       {"", "2030-02-30", "30-01-01", "01/02/2030", "2030-01-01 25:00", "1893456000"}) {
    EXPECT_FALSE(zone.parse(text)) << text;
  }
}

TEST(TimeZone, CanBeFixedAtTheOffsetOfOneMoment) {
  const TimeZone zone = TimeZone::named("America/St_Johns").value();
  const TimeZone summer = zone.fixed_at(zone.parse("2021-07-01").value());
  EXPECT_EQ(summer.format(zone.parse("2021-01-01").value()), "2021-01-01T01:00:00-02:30");
}

TEST(TimeZone, FindsMidnightOnDaysOfAnyLength) {
  EXPECT_EQ(midnight_after("Asia/Shanghai", "2030-01-01"), "2030-01-02T00:00:00+08:00");
  EXPECT_EQ(midnight_after("UTC", "2030-01-01 23:59:59.999"), "2030-01-02T00:00:00+00:00");
  EXPECT_EQ(midnight_after("Europe/Berlin", "2021-03-28"), "2021-03-29T00:00:00+02:00");
  // That day began at one o'clock.
  EXPECT_EQ(midnight_after("America/Sao_Paulo", "2018-11-03 12:00"), "2018-11-04T01:00:00-02:00");
}

}  // namespace
}  // namespace saltgate
