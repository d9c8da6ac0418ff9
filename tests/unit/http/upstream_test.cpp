// Finding, keeping and replacing upstream connections.
#include "http/upstream/upstream.hpp"

#include <sys/socket.h>

#include <string>

#include "http/rig.hpp"

namespace saltgate::http::test {
namespace {

class Pool : public Rig {
 protected:
  /// Leaves the returned connection in the pool.
  Wire warm_up() {
    Wire client = call(kGet);
    Wire origin = serve(kOk);
    EXPECT_EQ(client.read_message().body, "ok");
    return origin;
  }
};

TEST_F(Pool, AConnectionServesTheNextClient) {
  Wire origin = warm_up();
  Wire client = call(post_of(2) + "ab");
  EXPECT_EQ(origin.read_message().body, "ab");
  EXPECT_FALSE(upstream.has_caller());
}

TEST_F(Pool, OriginsDoNotShareConnections) {
  Port other;
  on_request = [this, url = other.url()](Exchange& exchange, EventLoop&) {
    const bool elsewhere = exchange.request().method == "POST";
    exchange.forward({.upstream = elsewhere ? url : upstream_url, .target = "/"});
  };
  const Wire origin = warm_up();
  const Wire client = call(post_of(2) + "ab");
  EXPECT_EQ(other.accept().read_message().body, "ab");
}

TEST_F(Pool, ClosedAndChatteringConnectionsAreDropped) {
  for (const bool chatters : {true, false}) {
    Wire origin = warm_up();
    chatters ? origin.send(kOk) : origin.end_writing();
    EXPECT_TRUE(origin.has_input_within(2500)) << "it was left for the idle sweep";
    EXPECT_EQ(origin.read_to_close(), "");
  }
}

TEST_F(Pool, AConnectionInDoubtIsNotKept) {
  for (const std::string& reply :
       {kOk + "extra", std::string("HTTP/1.0 200 OK\r\nContent-Length: 0\r\n\r\n"),
        std::string("HTTP/1.1 204 No Content\r\nContent-Length: 9\r\n\r\n"),
        std::string("HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 0\r\n\r\n")}) {
    Wire client = call(kGet + kGet);
    Wire origin = serve(reply);
    EXPECT_EQ(origin.read_to_close(), "") << reply;
    serve("HTTP/1.0 200 OK\r\n\r\n");
  }
}

TEST_F(Pool, AConnectionWithAnUnfinishedRequestIsNotKept) {
  Wire client = call(post_of(9));
  Wire origin = upstream.accept();
  origin.read_head();
  origin.send(kOk);
  client.read_message();
  const Wire next = call(kGet);
  EXPECT_EQ(origin.read_to_close(), "");
}

TEST_F(Pool, AGetWithABodyIsTheLastOnItsConnection) {
  const Wire client = call("GET / HTTP/1.1\r\nHost: api\r\nContent-Length: 2\r\n\r\nab" + kGet);
  Wire origin = upstream.accept();
  EXPECT_TRUE(origin.read_message().has("Connection: close\r\n"));
  origin.send(kOk);
  EXPECT_EQ(origin.read_to_close(), "");
}

TEST_F(Pool, AnIdleConnectionIsClosedInTime) {
  EXPECT_EQ(warm_up().read_to_close(), "");
}

TEST_F(Pool, AnIdempotentRequestIsResentOnce) {
  Wire origin = warm_up();
  Wire client = call("PUT / HTTP/1.1\r\nHost: api\r\nContent-Length: 2\r\n\r\nab");
  const Received first = origin.read_message();
  origin.close();
  Wire fresh = upstream.accept();
  const Received second = fresh.read_message();
  EXPECT_EQ(second.head + second.body, first.head + "ab");
  fresh.close();
  EXPECT_EQ(client.read_message().body, "upstream_failed");
  EXPECT_FALSE(upstream.has_caller());
}

TEST_F(Pool, OtherRequestsAreNeverResent) {
  const std::string large_put =
      "PUT / HTTP/1.1\r\nHost: api\r\nContent-Length: 100000\r\n\r\n" + std::string(100000, 'a');
  for (const std::string& request :
       {post_of(0), std::string("PATCH / HTTP/1.1\r\nHost: api\r\n\r\n"), large_put, kGet}) {
    Wire origin = warm_up();
    Wire client = call(request);
    origin.read_message();
    origin.send(request == kGet ? "HTTP/1.1 2" : "");
    origin.close();
    EXPECT_EQ(client.read_message().body, "upstream_failed");
    EXPECT_FALSE(upstream.has_caller());
  }
}

TEST_F(Pool, ARefusedConnectionFailsWithoutInvitingTheBody) {
  const Port refusing(Port::Mode::refusing);
  upstream_url = refusing.url();
  EXPECT_EQ(answer_to(post_of(2, "Expect: 100-continue\r\n")), "upstream_failed");
}

TEST_F(Pool, AnUnusableUrlFails) {
  upstream_url = "nonsense";
  EXPECT_EQ(answer_to(kGet), "upstream_failed");
}

TEST_F(Pool, ReachesAHostByName) {
  upstream_url = "http://localhost:" + std::to_string(upstream.number());
  warm_up();
}

// The mapped form runs over IPv6 sockets even where loopback has no IPv6 address.
TEST_F(Pool, SpeaksIpv6OnBothSides) {
  options.host = "[::ffff:127.0.0.1]";
  upstream_url = "http://[::ffff:127.0.0.1]:" + std::to_string(upstream.number());
  const Wire client = call(kGet);
  EXPECT_TRUE(upstream.accept().read_head().has("X-Forwarded-For: 127.0.0.1\r\n"));
}

/// Connects to a made-up host whose name lists loopback ports: "p80p81".
class Dialler final : private Socket::Owner {
 public:
  Io dial(const std::string& host) {
    EXPECT_TRUE(client_.adopt(Descriptor(::socket(AF_INET, SOCK_DGRAM, 0))));
    upstream_ = pool_.take("http://" + host, client_);
    loop_->run();
    return result_;
  }

 private:
  static std::vector<Address> resolve(std::string host, const std::string&, Lookup) {
    std::vector<Address> addresses;
    for (std::size_t at = 0; (at = host.find('p')) != host.npos;) {
      host.erase(0, at + 1);
      addresses.push_back(
          look_up("127.0.0.1", std::to_string(std::stoi(host)), Lookup::numeric_only).at(0));
    }
    return addresses;
  }

  void on_ready() override {
    result_ = upstream_->connect();
    if (result_ == Io::blocked) {
      timer_->after(upstream_->deadline() - steady_time(), [this] { client_.wake(); });
    } else {
      loop_->stop();
    }
  }

  std::unique_ptr<Loop> loop_ = Loop::make();
  std::unique_ptr<EventLoop::Timer> timer_ = loop_->timer();
  Socket client_{loop_->poller(), *this};
  UpstreamPool pool_{*loop_, 2 * kSecond, resolve};
  std::unique_ptr<Upstream> upstream_;
  Io result_ = Io::blocked;
};

TEST(Addresses, EachIsTriedInTurn) {
  const Port refusing(Port::Mode::refusing);
  const Port silent(Port::Mode::silent);
  Port accepting;
  const auto name = [](const Port& port) { return "p" + std::to_string(port.number()); };
  EXPECT_EQ(Dialler().dial(name(silent) + name(refusing) + name(accepting)), Io::moved);
  EXPECT_EQ(accepting.accept().read_to_close(), "");
}

TEST(Addresses, AnUnknownHostFails) {
  EXPECT_EQ(Dialler().dial("unknown"), Io::failed);
}

}  // namespace
}  // namespace saltgate::http::test
