#include "store/test_loop.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <array>
#include <optional>
#include <string>
#include <thread>

#include "base/mailbox.hpp"

namespace saltgate::testing {
namespace {

TEST(TestLoop, RunsPostsTimersAndWatchesButNotDestroyedOnes) {
  std::array<int, 2> ends{};
  ASSERT_EQ(::pipe(ends.data()), 0);
  TestLoop loop;
  std::string order;
  const auto reader = loop.watch(ends[0]);
  const auto writer = loop.watch(ends[1]);
  const auto timer = loop.timer();
  loop.timer()->after(0, [&] { order += "destroyed "; });
  reader->when_readable([&] { order += "read"; });
  const auto send = [&] { order += ::write(ends[1], "x", 1) == 1 ? "write " : "failed "; };
  const std::jthread other([&] {
    loop.post([&] {
      order += "post ";
      timer->after(1, [&] { writer->when_writable(send); });
    });
  });
  loop.run_until([&] { return order.ends_with("read"); });
  EXPECT_EQ(order, "post write read");
  ::close(ends[0]);
  ::close(ends[1]);
}

TEST(Mailbox, DeliversFromAnyThreadUntilItIsDestroyed) {
  TestLoop loop;
  std::optional<Mailbox> mailbox(loop);
  std::string received;
  const auto send = mailbox->wrap([&](const std::string& text) {
    mailbox.reset();
    received += text;
  });
  std::jthread([&] {
    send(std::string("first"));
    send(std::string("posted before the end"));
  }).join();
  EXPECT_EQ(received, "");
  loop.run_until([&] { return !mailbox; });
  send(std::string("sent after it"));

  bool drained = false;
  loop.post([&] { drained = true; });
  loop.run_until([&] { return drained; });
  EXPECT_EQ(received, "first");
}

}  // namespace
}  // namespace saltgate::testing
