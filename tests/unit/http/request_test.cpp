// What is taken from a client, and what is refused.
#include <array>
#include <string>
#include <utility>
#include <vector>

#include "http/rig.hpp"
#include "http/wire/reader.hpp"

namespace saltgate::http::test {
namespace {

using namespace std::string_literals;

class Requests : public Rig {
 protected:
  /// Each is refused, and the request sent after it is never served.
  void expect_refused(const std::string& failure, const std::vector<std::string>& requests) {
    for (const std::string& request : requests) {
      SCOPED_TRACE(request.substr(0, 200));
      Wire client = call(request + kGet);
      const Received answer = client.read_message();
      EXPECT_EQ(answer.body, failure);
      EXPECT_TRUE(answer.has("Connection: close"));
      EXPECT_EQ(client.read_to_close(), "");
    }
    EXPECT_FALSE(upstream.has_caller());
  }

  void echo_target() {
    on_request = [](Exchange& exchange, EventLoop&) {
      exchange.respond({200, {}, exchange.request().target});
    };
  }
};

TEST_F(Requests, AmbiguousFramingIsRefused) {
  expect_refused("ambiguous_request",
                 {kPost + "Content-Length: 5\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n",
                  kPost + "Transfer-Encoding: chunked\r\nContent-Length: 5\r\n\r\n0\r\n\r\n",
                  kPost + "Content-Length: 0\r\nContent-Length: 1\r\n\r\n",
                  kPost + "Content-Length: 0\r\nContent-Length: 0\r\n\r\n",
                  kPost + "Content-Length: 0, 0\r\n\r\n", kPost + "Transfer-Encoding: gzip\r\n\r\n",
                  kPost + "Transfer-Encoding:\r\n\r\n",
                  kPost + "Transfer-Encoding: gzip, chunked\r\n\r\n0\r\n\r\n",
                  kPost + "Transfer-Encoding: chunked, identity\r\n\r\n0\r\n\r\n",
                  kPost + "Transfer-Encoding: chunked;x\r\n\r\n0\r\n\r\n",
                  kPost + "Transfer-Encoding: x\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n",
                  kPost + "Transfer-Encoding: identity\r\nContent-Length: 0\r\n\r\n",
                  "POST / HTTP/1.0\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n"});
}

TEST_F(Requests, AmbiguousAddressingIsRefused) {
  expect_refused("ambiguous_request",
                 {kPost + "host: api\r\n\r\n", "GET http://other/ HTTP/1.1\r\nHost: api\r\n\r\n",
                  kPost + "Connection: Host\r\n\r\n",
                  kPost + "Connection: keep-alive, content-length\r\nContent-Length: 0\r\n\r\n",
                  kPost + "Connection: a\r\nConnection: Transfer-Encoding\r\n\r\n"});
}

TEST_F(Requests, MalformedFieldsAreRefused) {
  std::string many_options = "Connection: a";
  for (int count = 0; count < 32; ++count) {
    many_options += ",a";
  }
  std::vector<std::string> requests;
  for (const std::string& field :
       {"A: b\r\n c"s, "A:\r\n\tb"s, "A: b\r\n "s, "A : b"s, ": b"s, "A"s, "A: b\nB: c"s,
        "A: b\rB: c"s, "A: b\0c"s, "\rA: b"s, "Content-Length: +1"s, "Content-Length: -1"s,
        "Content-Length: 0x1"s, "Content-Length: 1 1"s, "Content-Length:"s,
        "Content-Length: 18446744073709551616"s, "Transfer-Encoding: \vchunked"s, many_options}) {
    requests.push_back(kPost);
    requests.back().append(field).append("\r\n\r\n");
  }
  expect_refused("malformed_request", requests);
}

TEST_F(Requests, MalformedLinesAndHostsAreRefused) {
  std::vector<std::string> requests{"GET / HTTP/1.1\r\n\r\n", "GET / HTTP/1.1\nHost: api\n\n",
                                    "GET / HTTP/1.1\r\n Host: api\r\n\r\n", "GET /\r\n\r\n"};
  for (const char* line :
       {"GET  / HTTP/1.1", "GET /a b HTTP/1.1", "GET /a\tb HTTP/1.1", "GET / HTTP/2.0",
        "GET /a#b HTTP/1.1", "GET a HTTP/1.1", "OPTIONS * HTTP/1.1", "CONNECT api:443 HTTP/1.1",
        "CONNECT / HTTP/1.1", "GET http://user@api/ HTTP/1.1", "GET ftp://api/ HTTP/1.1"}) {
    requests.push_back(line + "\r\nHost: api\r\n\r\n"s);
  }
  for (const char* host : {"", "a b", "a,b", "a/b", "a@b", "a:b", ":80", "[::1", "[::1]x"}) {
    requests.push_back("GET / HTTP/1.1\r\nHost: "s + host + "\r\n\r\n");
  }
  expect_refused("malformed_request", requests);
}

TEST_F(Requests, OtherProtocolsAreRefusedWithoutWaiting) {
  EXPECT_EQ(answer_to("\x16\x03\x01"), "malformed_request");
}

TEST_F(Requests, BrokenChunksAreRefused) {
  hold_bodies(kMiB);
  std::vector<std::string> requests;
  for (const char* body :
       {"x\r\n", "-1\r\n", " 1\r\na\r\n0\r\n\r\n", "0x1\r\na\r\n0\r\n\r\n", "1\na\r\n0\r\n\r\n",
        "1\r\nab\r\n0\r\n\r\n", "1\r\na\n0\r\n\r\n", "1;a=\"\n\"\r\na\r\n0\r\n\r\n",
        "1;\nb\r\na\r\n0\r\n\r\n", "10000000000000001\r\na\r\n0\r\n\r\n", "0\r\nA: b\n\r\n\r\n"}) {
    requests.push_back(kChunkedPost + body);
  }
  expect_refused("malformed_request", requests);
}

TEST_F(Requests, ChunkLinesAndTrailersAreCapped) {
  hold_bodies(kMiB);
  const std::string filler(9000, 'a');
  expect_refused("headers_too_large", {kChunkedPost + "1;" + filler + "\r\na\r\n0\r\n\r\n",
                                       kChunkedPost + "0\r\nA: " + filler + "\r\n\r\n"});
  EXPECT_EQ(answer_to(kChunkedPost + std::string(9000, '0')), "headers_too_large");
}

TEST_F(Requests, HeadLimitsAreExact) {
  echo_target();
  const auto of_size = [](std::size_t size) {
    return kPost + "A: " + std::string(size - kPost.size() - 7, 'a') + "\r\n\r\n";
  };
  const auto of_fields = [](int count) {
    std::string request = kPost;
    while (--count > 0) {
      request += "A: b\r\n";
    }
    return request + "\r\n";
  };
  EXPECT_EQ(answer_to(of_size(32768)), "/");
  EXPECT_EQ(answer_to(of_fields(100)), "/");
  expect_refused("headers_too_large", {of_size(32769), of_fields(101)});
  expect_refused("target_too_long", {"GET /" + std::string(32768, 'a') + " HTTP/1.1\r\n\r\n"});
}

TEST_F(Requests, BodyLimitIsExact) {
  hold_bodies(4);
  on_body = [](Exchange& exchange) { exchange.respond({200, {}, exchange.request().body}); };
  EXPECT_EQ(answer_to(post_of(4) + "abcd"), "abcd");
  EXPECT_EQ(answer_to(kChunkedPost + "2\r\nab\r\n2\r\ncd\r\n0\r\n\r\n"), "abcd");
  EXPECT_EQ(answer_to(post_of(5)), "body_too_large");
  EXPECT_EQ(answer_to(kChunkedPost + "2\r\nab\r\n3\r\ncde"), "body_too_large");
}

TEST_F(Requests, AbsoluteTargetsBecomePaths) {
  echo_target();
  EXPECT_EQ(answer_to("GET http://API:80/a?b HTTP/1.1\r\nHost: api\r\n\r\n"), "/a?b");
  EXPECT_EQ(answer_to("GET http://[::1]:8?b HTTP/1.1\r\nHost: [::1]:8\r\n\r\n"), "/?b");
  EXPECT_EQ(answer_to("GET HTTPS://api HTTP/1.0\r\n\r\n"), "/");
}

TEST_F(Requests, TrailersNeverJoinTheHeaders) {
  hold_bodies(kMiB);
  on_body = [this](Exchange& exchange) {
    EXPECT_EQ(exchange.request().headers.size(), 2U);
    EXPECT_FALSE(exchange.request().body_unread);
    forward(exchange);
  };
  const Wire client = call(kChunkedPost + "2;x=\"y\"\r\nab\r\n0\r\nX-Late: 1\r\n\r\n");
  const Received request = upstream.accept().read_message();
  EXPECT_TRUE(request.has("Content-Length: 2\r\n"));
  EXPECT_FALSE(request.has("Transfer-Encoding") || request.has("X-Late"));
  EXPECT_EQ(request.body, "ab");
}

TEST_F(Requests, ContinueIsSentWhenTheBodyIsWanted) {
  hold_bodies(4);
  Wire client = call(post_of(2, "Expect: 100-Continue\r\n"));
  EXPECT_EQ(client.read_head().status(), 100);
  client.send("ab");
  EXPECT_FALSE(upstream.accept().read_message().has("Expect"));
  EXPECT_EQ(answer_to(post_of(5, "Expect: 100-continue\r\n")), "body_too_large");
}

TEST_F(Requests, ContinueIsNotSentBeforeARefusal) {
  refuse_all();
  const Received answer = call(post_of(2, "Expect: 100-continue\r\n")).read_message();
  EXPECT_EQ(answer.status(), 401);
  EXPECT_TRUE(answer.has("Connection: close"));
}

TEST_F(Requests, AnEarlyRefusalSurvivesALargeUpload) {
  refuse_all();
  Wire client = call(post_of(32 * kMiB) + std::string(32 * kMiB, 'a'));
  EXPECT_EQ(client.read_message().body, "refused");
  EXPECT_FALSE(client.ends_in_reset());
}

TEST_F(Requests, AnUnreadBodyIsNeverTakenForARequest) {
  echo_target();
  const std::string inner = "GET /inner HTTP/1.1\r\nHost: api\r\n\r\n";
  Wire client = call(post_of(inner.size()) + inner + "\r\nGET /next HTTP/1.1\r\nHost: api\r\n\r\n");
  EXPECT_EQ(client.read_message().body, "/");
  EXPECT_EQ(client.read_message().body, "/next");

  client.send(post_of(inner.size()));
  EXPECT_EQ(client.read_message().body, "/");
  client.send(inner);
  EXPECT_EQ(client.read_to_close(), "");
}

TEST(Reader, AMessageReadsTheSameHoweverItIsCut) {
  struct Nobody final : Socket::Owner {
    void on_ready() override {}
  } nobody;
  const std::string message =
      "\r\n" + kChunkedPost + "a;x=\"y\"\r\n0123456789\r\n1\r\n\n\r\n0\r\nA: b\r\n\r\n";
  for (std::size_t piece = 1; piece <= message.size(); ++piece) {
    std::array<int, 2> ends{};
    ASSERT_EQ(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends.data()), 0);
    Wire sender{Descriptor(ends[0])};
    Poller poller;
    Socket socket(poller, nobody);
    ASSERT_TRUE(socket.adopt(Descriptor(ends[1])));
    Reader reader;
    bool has_head = false;
    std::string body;
    for (std::size_t offset = 0; offset < message.size(); offset += piece) {
      ASSERT_FALSE(reader.done());
      sender.send(message.substr(offset, piece));
      poller.turn(0);
      ASSERT_EQ(reader.fill(socket), Io::moved);
      has_head = has_head || reader.take_head(MessageKind::request, 1000, 10);
      for (std::string_view part; !(part = reader.take_body()).empty();) {
        body += part;
      }
    }
    EXPECT_TRUE(reader.done() && !reader.has_input()) << piece;
    EXPECT_EQ(reader.head().host, "api");
    EXPECT_EQ(body, "0123456789\n");
  }
}

}  // namespace
}  // namespace saltgate::http::test
