// Listening, threads, the handler's contract and the event loop.
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/socket.h>

#include <array>
#include <ctime>
#include <future>
#include <map>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "http/net/address.hpp"
#include "http/net/loop.hpp"
#include "http/rig.hpp"

namespace saltgate::http::test {
namespace {

using Serving = Rig;

TEST_F(Serving, ASecondServerOnThePortIsToldWhy) {
  options.threads = 2;
  start();
  options.port = server->port();
  try {
    const Server second(options, [](EventLoop&) { return nullptr; });
    FAIL() << "two servers share a port";
  } catch (const std::runtime_error& error) {
    EXPECT_EQ(error.what(), "cannot listen on 127.0.0.1:" + std::to_string(options.port) +
                                ": the address is already in use; stop the other program, or "
                                "choose another port");
  }
}

TEST_F(Serving, AWorkerThatCannotBeSetUpStopsTheStart) {
  const auto fail = [](EventLoop&) -> HandlerFactory { throw std::domain_error("no"); };
  EXPECT_THROW(Server(options, fail), std::domain_error);
}

TEST_F(Serving, ConnectionsAreSpreadEvenly) {
  options.threads = 3;
  on_request = [](Exchange& exchange, EventLoop&) {
    exchange.respond({200, {}, std::to_string(gettid())});
  };
  std::map<std::string, int> served;
  for (int count = 0; count < 12; ++count) {
    ++served[answer_to(kGet)];
  }
  ASSERT_EQ(served.size(), 3U);
  for (const auto& [thread, count] : served) {
    EXPECT_EQ(count, 4);
  }
}

TEST_F(Serving, DeepPipeliningKeepsItsOrder) {
  constexpr int kDepth = 20000;
  on_request = [](Exchange& exchange, EventLoop&) {
    exchange.respond({200, {}, exchange.request().target});
  };
  Wire client = connect();
  const std::jthread sender([&] {
    std::string requests;
    for (int index = 0; index < kDepth; ++index) {
      requests += "GET /" + std::to_string(index) + " HTTP/1.1\r\nHost: api\r\n\r\n";
    }
    client.send(requests);
  });
  for (int index = 0; index < kDepth; ++index) {
    ASSERT_EQ(client.read_message().body, "/" + std::to_string(index));
  }
}

TEST_F(Serving, PipeliningStarvesNobody) {
  std::promise<void> both_sent;
  on_request = [gate = both_sent.get_future().share(), served = 0](Exchange& exchange,
                                                                   EventLoop&) mutable {
    if (++served > 2) {
      gate.wait();
    }
    exchange.respond({200, {}, std::to_string(served)});
  };
  Wire greedy = call(kGet);
  Wire modest = call(kGet);
  greedy.read_message();
  modest.read_message();
  std::string requests;
  for (int count = 0; count < 500; ++count) {
    requests += kGet;
  }
  greedy.send(requests);
  modest.send(kGet);
  both_sent.set_value();
  EXPECT_LT(std::stoi(modest.read_message().body), 100);
}

TEST_F(Serving, AHandlerMayDecideLaterEvenIfTheClientLeaves) {
  std::promise<std::pair<Exchange*, EventLoop*>> asked;
  on_request = [&](Exchange& exchange, EventLoop& loop) {
    if (exchange.request().method == "POST") {
      asked.set_value({&exchange, &loop});
    } else {
      loop.post([&exchange] { exchange.respond({200, {}, "later"}); });
    }
  };
  Wire leaver = call(post_of(0));
  const auto waiting = asked.get_future().get();
  leaver.reset();
  EXPECT_EQ(answer_to(kGet), "later");
  EXPECT_EQ(outcome().status, 200);
  waiting.second->post([this, exchange = waiting.first] {
    EXPECT_EQ(exchange->request().method, "POST");
    forward(*exchange);
  });
  EXPECT_EQ(outcome().broken, "the client left");
}

TEST_F(Serving, AThrowingHandlerCostsOneConnection) {
  on_request = [](Exchange& exchange, EventLoop&) {
    if (exchange.request().method == "POST") {
      throw std::runtime_error("on purpose");
    }
    exchange.respond({200, {}, "alive"});
  };
  EXPECT_EQ(call(post_of(0)).read_to_close(), "");
  EXPECT_EQ(outcome().broken, "an internal error");
  EXPECT_EQ(answer_to(kGet), "alive");
}

TEST_F(Serving, StoppingEndsEachExchange) {
  Wire client = call(kGet);
  const Wire origin = serve("");
  server.reset();
  EXPECT_EQ(outcome().broken, "the server stopped");
  EXPECT_EQ(client.read_to_close(), "");
}

TEST_F(Serving, RunningOutOfDescriptorsOnlyDelays) {
  refuse_all();
  Wire earlier = call(kGet);
  earlier.read_message();
  const Address address =
      look_up("127.0.0.1", std::to_string(server->port()), Lookup::numeric_only).at(0);
  Descriptor unconnected(::socket(AF_INET, SOCK_STREAM, 0));
  rlimit usual{};
  ASSERT_EQ(getrlimit(RLIMIT_NOFILE, &usual), 0);
  const rlimit none{1, usual.rlim_max};
  ASSERT_EQ(setrlimit(RLIMIT_NOFILE, &none), 0);

  EXPECT_EQ(::connect(unconnected.get(), address.raw(), address.size), 0);
  Wire client(std::move(unconnected));
  client.send(kGet);
  const std::clock_t cpu_before = std::clock();
  EXPECT_FALSE(client.has_input_within(400));
  EXPECT_LT(std::clock() - cpu_before, CLOCKS_PER_SEC / 10) << "the listener spins";
  earlier.send(kGet);
  EXPECT_TRUE(earlier.has_input_within(20000));

  ASSERT_EQ(setrlimit(RLIMIT_NOFILE, &usual), 0);
  EXPECT_EQ(client.read_message().body, "refused");
}

TEST(EventLoops, OnlyATimersLastLivingWaitRuns) {
  const auto loop = Loop::make();
  std::string ran;
  auto first = loop->timer();
  auto destroyed = loop->timer();
  auto replaced = loop->timer();
  first->after(0, [&] {
    EXPECT_FALSE(first->is_set());
    EXPECT_TRUE(replaced->is_set());
    destroyed.reset();
    replaced->after(1, [&] {
      ran += "last";
      loop->stop();
    });
    first.reset();
  });
  destroyed->after(0, [&] { ran += "destroyed"; });
  replaced->after(0, [&] { ran += "replaced"; });
  loop->run();
  EXPECT_EQ(ran, "last");
}

TEST(EventLoops, AWatchReportsReadinessAndLeavesTheDescriptorOpen) {
  std::array<int, 2> ends{};
  ASSERT_EQ(socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()), 0);
  const Descriptor watched(ends[0]);
  Wire other{Descriptor(ends[1])};
  const auto loop = Loop::make();
  std::string ran;
  auto watch = loop->watch(watched.get());
  watch->when_readable([&] {
    ran += "readable";
    watch->when_writable([&] { ran += "destroyed"; });
    watch.reset();
    loop->post([&] { loop->stop(); });
  });
  watch->when_writable([&] {
    ran += "writable,";
    other.send("a");
  });
  loop->run();
  EXPECT_EQ(ran, "writable,readable");
  EXPECT_NE(fcntl(watched.get(), F_GETFD), -1);
}

}  // namespace
}  // namespace saltgate::http::test
