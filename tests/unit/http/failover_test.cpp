// Several upstreams.
#include <string>

#include "http/rig.hpp"
#include "http/upstream/round_robin.hpp"

namespace saltgate::http::test {
namespace {

std::string turns(RoundRobin& balancer, int count, Millis now) {
  std::string chosen;
  while (count-- > 0) {
    RoundRobin::Tried tried;
    chosen += std::to_string(balancer.choose(tried, now).value());
  }
  return chosen;
}

TEST(RoundRobin, AFailedServerRestsAndThenGetsOneRequest) {
  RoundRobin balancer(3);
  EXPECT_EQ(turns(balancer, 6, 1), "012012");
  EXPECT_TRUE(balancer.note_failure(1, 1));
  EXPECT_FALSE(balancer.note_failure(1, 1));
  EXPECT_EQ(turns(balancer, 4, RoundRobin::kCooldown), "0202");
  EXPECT_EQ(turns(balancer, 7, RoundRobin::kCooldown + 1), "0120202");
  balancer.note_answer(1);
  EXPECT_EQ(turns(balancer, 6, RoundRobin::kCooldown + 1), "012012");
}

TEST(RoundRobin, RestingServersComeLastAndEachOnce) {
  RoundRobin balancer(2);
  balancer.note_failure(0, 1);
  RoundRobin::Tried tried;
  EXPECT_EQ(balancer.choose(tried, 1), 1U);
  EXPECT_EQ(balancer.choose(tried, 1), 0U);
  EXPECT_FALSE(balancer.choose(tried, 1));
}

class Failover : public Rig {
 protected:
  void put_first(const Port& port) { upstream_url = port.url() + "," + upstream_url; }

  Port first_;
};

TEST_F(Failover, AnyRequestPassesServersThatTakeNoConnection) {
  const Port refusing(Port::Mode::refusing);
  const Port silent(Port::Mode::silent);
  options.limits.connect_timeout = 500;
  put_first(refusing);
  put_first(silent);
  Wire client = call("POST / HTTP/1.0\r\nContent-Length: 2\r\n\r\nab");
  const Received request = upstream.accept().read_message();
  EXPECT_TRUE(request.has("Host: " + upstream.url().substr(7) + "\r\n"));
  EXPECT_EQ(request.body, "ab");
}

TEST_F(Failover, AnIdempotentRequestMovesAndTheServerIsThenSkipped) {
  put_first(first_);
  Wire client = call("PUT / HTTP/1.1\r\nHost: api\r\nContent-Length: 2\r\n\r\nab" + kGet);
  const Received lost = first_.accept().read_message();
  Wire origin = upstream.accept();
  const Received again = origin.read_message();
  EXPECT_EQ(again.head + again.body, lost.head + "ab");
  origin.send(kOk);
  EXPECT_EQ(origin.read_message().line(), "GET / HTTP/1.1");
  EXPECT_FALSE(first_.has_caller());
}

TEST_F(Failover, APostThatMayHaveArrivedStays) {
  put_first(first_);
  Wire client = call(post_of(2) + "ab");
  first_.accept().read_message();
  EXPECT_EQ(client.read_message().body, "upstream_failed");
  EXPECT_FALSE(upstream.has_caller());
}

TEST_F(Failover, AServerThatHangsIsSkippedAfterwards) {
  options.limits.upstream_timeout = 500;
  put_first(first_);
  EXPECT_EQ(answer_to(kGet), "upstream_timeout");
  EXPECT_FALSE(upstream.has_caller());
  const Wire hung = first_.accept();
  for (int count = 0; count < 2; ++count) {
    Wire client = call(kGet);
    serve("HTTP/1.0 200 OK\r\n\r\n");
    EXPECT_EQ(client.read_message().status(), 200);
  }
}

TEST_F(Failover, EachServerIsTriedOnce) {
  put_first(first_);
  Wire client = call(kGet);
  first_.accept().read_message();
  upstream.accept().read_message();
  EXPECT_EQ(client.read_message().body, "upstream_failed");
  EXPECT_FALSE(first_.has_caller() || upstream.has_caller());
}

}  // namespace
}  // namespace saltgate::http::test
