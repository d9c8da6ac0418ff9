#include "http/server/budget.hpp"

#include <cstdint>
#include <future>
#include <new>
#include <string>
#include <vector>

#include "http/rig.hpp"
#include "http/server/eviction.hpp"
#include "http/wire/reader.hpp"

namespace saltgate::http::test {
namespace {

using Numbers = std::vector<std::uint64_t>;

Numbers evictions(const std::vector<EvictionCandidate>& candidates, std::size_t excess) {
  Numbers numbers;
  for (const EvictionCandidate& chosen : choose_evictions(candidates, excess)) {
    numbers.push_back(chosen.connection);
  }
  return numbers;
}

TEST(Evictions, TheIdlestOfTheBusiestAddressGoesFirst) {
  const std::vector<EvictionCandidate> candidates = {{.connection = 1, .source = 7, .delay = 500},
                                                     {.connection = 2, .source = 9, .delay = 300},
                                                     {.connection = 3, .source = 9, .delay = 400},
                                                     {.connection = 4, .source = 9, .delay = 350}};
  EXPECT_EQ(evictions(candidates, 0), Numbers{});
  EXPECT_EQ(evictions(candidates, 1), Numbers{3});
  EXPECT_EQ(evictions(candidates, 9), (Numbers{3, 4, 1, 2}));
}

TEST(Evictions, NobodyGoesInPlaceOfOneWhoIsSpared) {
  const std::vector<EvictionCandidate> candidates = {
      {.connection = 1, .source = 7, .amount = 900, .delay = 100, .spared = true},
      {.connection = 2, .source = 8, .amount = 10, .delay = 300},
      {.connection = 3, .source = 9, .amount = 900, .delay = 9000, .last_resort = true}};
  EXPECT_EQ(evictions(candidates, 900), Numbers{});
  EXPECT_EQ(evictions(candidates, 910), Numbers{2});
  EXPECT_EQ(evictions(candidates, 911), (Numbers{2, 3}));
}

TEST(Budgets, SmallRequestsFindRoomWhereLargeBodiesDoNot) {
  Budget budget({.buffered_bytes = 8 * kMiB}, 1);
  EXPECT_TRUE(budget.has_room_for(20 * kMiB)) << "alone, any body that the limits allow fits";
  {
    Budget::Charge charge(budget);
    charge.set(6 * kMiB);
    EXPECT_FALSE(budget.has_room_for(kMiB));
    EXPECT_TRUE(budget.has_room_for(kSmallBodyBytes));
    charge.set(7 * kMiB + 1);
    EXPECT_FALSE(budget.has_room_for(0));
    EXPECT_FALSE(budget.is_overdrawn());
  }
  EXPECT_EQ(budget.usage(Budget::Resource::bytes).used, 0U);
}

TEST(HeldBodies, AStatedLengthAloneSetsNothingAside) {
  Buffer body;
  EXPECT_EQ(room_to_hold(body, kMiB, kMiB), 0U);
  body.append(std::string(10'000, 'a'));
  EXPECT_EQ(room_to_hold(body, kMiB, kMiB), kMiB);
  EXPECT_EQ(room_to_hold(body, std::nullopt, kMiB), kSmallBodyBytes);
  body.set_capacity(kMiB);
  EXPECT_EQ(room_to_hold(body, kMiB, kMiB), 0U);
  EXPECT_EQ(room_to_hold(body, std::nullopt, kMiB), 0U);
}

class Crowding : public Rig {
 protected:
  void SetUp() override {
    options.limits.header_timeout = options.limits.client_timeout = kHour;
    hold_bodies(kMiB);
    on_body = [](Exchange& exchange) {
      exchange.respond({200, {}, std::to_string(exchange.request().body.size())});
    };
  }
};

TEST_F(Crowding, AStalledBodyLosesItsRoomToOneOnAnotherWorker) {
  options.threads = 2;
  options.limits.buffered_bytes = 2 * kMiB;
  Wire stalled = call(post_of(kMiB, "Expect: 100-continue\r\n") + std::string(20'000, 'a'));
  ASSERT_EQ(stalled.read_head().status(), 100);
  EXPECT_EQ(answer_to(post_of(kMiB) + std::string(kMiB, 'a')), std::to_string(kMiB));
  EXPECT_EQ(stalled.read_message().body, "overloaded");
}

TEST_F(Crowding, ABodyThatKeepsComingKeepsItsRoom) {
  options.limits.buffered_bytes = 2 * kMiB;
  const std::string part(kMiB / 128, 'a');
  Wire steady = call(post_of(kMiB, "Expect: 100-continue\r\n") + part + part);
  ASSERT_EQ(steady.read_head().status(), 100);
  Wire waiting = call(post_of(kMiB) + part + part);
  for (int sent = 2; sent < 128; ++sent) {
    ASSERT_FALSE(steady.has_input_within(10));
    steady.send(part);
  }
  EXPECT_EQ(steady.read_message().body, std::to_string(kMiB));
  waiting.send(std::string(kMiB - 2 * part.size(), 'a'));
  EXPECT_EQ(waiting.read_message().body, std::to_string(kMiB));
}

TEST_F(Crowding, AReplyFindsRoomThoughItsOwnRequestHoldsItAll) {
  options.limits.buffered_bytes = 2 * kMiB;
  forwarding.buffer_reply = 4 * kMiB;
  on_body = [this](Exchange& exchange) {
    exchange.set_authenticated(true);
    forward(exchange);
  };
  Wire client = call(post_of(kMiB) + std::string(kMiB, '1'));
  const Wire origin = serve(kChunkedOk + "100000\r\n" + std::string(kMiB, 'a') + "\r\n0\r\n\r\n");
  EXPECT_EQ(client.read_message().body.size(), std::string("held:").size() + kMiB);
}

TEST_F(Crowding, TheIdlestConnectionMakesWayForANewOne) {
  options.limits.connections = 1;
  Wire stalled = call(kPost);
  EXPECT_EQ(answer_to(post_of(1) + "a"), "1");
  EXPECT_EQ(stalled.read_message().body, "overloaded");
}

TEST_F(Crowding, ABodyHasADeadlineHoweverSteadilyItComes) {
  options.limits.body_timeout = 100;
  Wire dripping = call(post_of(kMiB));
  while (!dripping.has_input_within(5)) {
    dripping.send("a");
  }
  EXPECT_EQ(dripping.read_message().body, "request_timeout");
}

TEST_F(Crowding, ACostlyCheckHoldsUpNobody) {
  std::promise<void> begun;
  std::promise<void> may_end;
  on_body = [&](Exchange& exchange) {
    const bool large = exchange.request().body.size() > kSmallBodyBytes;
    const auto check = [&, large] {
      if (large) {
        begun.set_value();
        may_end.get_future().wait();
      }
    };
    exchange.compute(check, [&exchange] { exchange.respond({200, {}, "checked"}); });
  };
  Wire costly = call(post_of(kMiB) + std::string(kMiB, 'a'));
  begun.get_future().wait();
  EXPECT_EQ(answer_to(post_of(10'000) + std::string(10'000, 'a')), "checked");
  may_end.set_value();
  EXPECT_EQ(costly.read_message().body, "checked");
}

TEST_F(Crowding, ACheckThatFindsNoMemoryRefuses) {
  on_body = [](Exchange& exchange) {
    exchange.compute([] { throw std::bad_alloc(); }, [&exchange] { exchange.respond({200}); });
  };
  EXPECT_EQ(answer_to(post_of(kMiB) + std::string(kMiB, 'a')), "overloaded");
}

TEST_F(Crowding, ACallbackThatFindsNoMemoryEndsNoWorker) {
  on_request = [](Exchange& exchange, EventLoop& loop) {
    loop.post([] { throw std::bad_alloc(); });
    loop.post([&exchange] { exchange.respond({200, {}, "alive"}); });
  };
  EXPECT_EQ(answer_to(kGet), "alive");
}

}  // namespace
}  // namespace saltgate::http::test
