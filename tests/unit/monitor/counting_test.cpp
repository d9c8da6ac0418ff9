#include <gtest/gtest.h>

#include <atomic>
#include <map>
#include <string>
#include <thread>
#include <vector>

#include "monitor/monitor.hpp"
#include "monitor/recorder.hpp"

namespace saltgate::monitor {
namespace {

using namespace std::chrono_literals;
using Counts = std::map<std::string, std::uint64_t>;

Counts by_name(const std::vector<CallCount>& counts) {
  Counts named;
  for (const CallCount& count : counts) {
    named[count.app + ' ' + count.route + ' ' + count.verdict] += count.count;
  }
  return named;
}

std::uint64_t sum(const std::vector<CallCount>& counts) {
  std::uint64_t total = 0;
  for (const CallCount& count : counts) {
    total += count.count;
  }
  return total;
}

class Counting : public testing::Test {
 protected:
  bool has_line(const std::string& line) const {
    return metrics_text(monitor, {}).find('\n' + line + '\n') != std::string::npos;
  }

  std::atomic<Millis> now = 1'800'000'000'000;
  Monitor monitor{[this] { return now.load(); }};
  Recorder& recorder = monitor.add_recorder();
};

TEST_F(Counting, AForgeryIsUnderItsAppInTheTotalsAlone) {
  recorder.count({{"shop", "/a", "bad_signature", true}, false});
  recorder.count({{"shop", "/a", "ok"}, true});
  EXPECT_EQ(by_name(monitor.totals()), (Counts{{"shop /a bad_signature", 1}, {"shop /a ok", 1}}));
  EXPECT_TRUE(has_line(R"(saltgate_calls_total{app="",route="/a",verdict="bad_signature"} 1)"));
  EXPECT_TRUE(has_line(R"(saltgate_calls_total{app="shop",route="/a",verdict="ok"} 1)"));
}

TEST_F(Counting, PastTheBoundCallsLoseTheirRouteAndThenTheirApp) {
  for (int app = 0; app < 20'500; ++app) {
    recorder.count({{std::to_string(app), "/a", "ok"}, true});
  }
  EXPECT_EQ(sum(monitor.totals()), 20'500);
  EXPECT_EQ(monitor.totals().size(), 20'001);
  EXPECT_TRUE(has_line(R"x(saltgate_calls_total{app="16000",route="(other)",verdict="ok"} 1)x"));
  EXPECT_TRUE(
      has_line(R"x(saltgate_calls_total{app="(other)",route="(other)",verdict="ok"} 500)x"));
  EXPECT_EQ(monitor.history().back().counts.size(), 500);
  EXPECT_EQ(sum(monitor.history().back().counts), 20'500);
}

TEST_F(Counting, ForgeriesLeaveRoomForRealCalls) {
  for (int number = 0; number < 21'000; ++number) {
    const std::string name = std::to_string(number);
    recorder.count({{name, name, "bad_signature", true}, false});
  }
  recorder.count({{"shop", "/a", "ok"}, true});
  EXPECT_TRUE(has_line(R"(saltgate_calls_total{app="shop",route="/a",verdict="ok"} 1)"));
  EXPECT_TRUE(has_line(R"(saltgate_call_duration_seconds_count{route="/a",result="accepted"} 1)"));
}

TEST_F(Counting, ABucketIncludesItsBound) {
  for (const auto took : {1000us, 1001us, 20'000'000us}) {
    recorder.count({{"shop", "/a", "ok"}, true, took});
  }
  const std::string name = "saltgate_call_duration_seconds";
  const std::string labels = R"({route="/a",result="accepted")";
  EXPECT_TRUE(has_line(name + "_bucket" + labels + R"(,le="0.0005"} 0)"));
  EXPECT_TRUE(has_line(name + "_bucket" + labels + R"(,le="0.001"} 1)"));
  EXPECT_TRUE(has_line(name + "_bucket" + labels + R"(,le="10"} 2)"));
  EXPECT_TRUE(has_line(name + "_bucket" + labels + R"(,le="+Inf"} 3)"));
  EXPECT_TRUE(has_line(name + "_sum" + labels + "} 20.002001"));
}

TEST_F(Counting, ANameStaysInsideItsLabel) {
  recorder.count({{"a\"\\\n\xff店", "/a", "ok"}, true});
  EXPECT_TRUE(
      has_line(R"(saltgate_calls_total{app="a\"\\\\x0a\\xff店",route="/a",verdict="ok"} 1)"));
}

TEST_F(Counting, HistoryIsTheLastHourInSteps) {
  recorder.count({{"shop", "/a", "ok"}, true});
  now += 3 * Monitor::kStep;
  ASSERT_EQ(monitor.history().size(), 360);
  recorder.count({{"shop", "/b", "ok"}, true});
  const std::vector<Period> periods = monitor.history();
  EXPECT_EQ(periods[359].time, now);
  EXPECT_EQ(by_name(periods[359].counts), (Counts{{"shop /b ok", 1}}));
  EXPECT_EQ(by_name(periods[356].counts), (Counts{{"shop /a ok", 1}}));
  for (const Millis jump : {60 * kMinute, -300 * kMinute}) {
    now += jump;
    for (const Period& period : monitor.history()) {
      EXPECT_TRUE(period.counts.empty());
    }
  }
  EXPECT_EQ(sum(monitor.totals()), 2);
}

TEST_F(Counting, NothingIsLostWhileWorkersRaceEachOtherAndAReader) {
  const auto directory =
      std::make_shared<const Directory>(Policy{}, std::vector<App>{}, std::vector<Route>{});
  std::vector<std::jthread> workers(3);
  for (std::jthread& worker : workers) {
    worker = std::jthread([&] {
      Recorder& own = monitor.add_recorder();
      for (int call = 0; call < 5000; ++call) {
        const std::string name = std::to_string(call % 500);
        own.count({{name, "/a", "replayed", true}, true});
        own.refusals.offer(
            {{"GET", "/a"}, {Error::replayed, Message::verbatim("Used.")}, directory, now, name});
      }
    });
  }
  for (int scrape = 0; scrape < 5; ++scrape) {
    const std::uint64_t before = sum(monitor.totals());
    EXPECT_LE(monitor.refusals().size(), 256);
    EXPECT_TRUE(has_line("saltgate_log_lines_dropped_total 0"));
    EXPECT_GE(sum(monitor.totals()), before);
  }
  workers.clear();
  ASSERT_EQ(monitor.totals().size(), 500);
  for (const CallCount& count : monitor.totals()) {
    EXPECT_EQ(count.count, 30);
  }
}

}  // namespace
}  // namespace saltgate::monitor
