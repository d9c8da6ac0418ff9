// What the upstream gets, and what comes back.
#include <array>
#include <string>

#include "http/rig.hpp"

namespace saltgate::http::test {
namespace {

using Proxy = Rig;

TEST_F(Proxy, PassesOnEndToEndFieldsOnly) {
  static constexpr std::array<Header, 1> kIdentity{{{"X-Sign-App", "shop"}}};
  forwarding.request_headers = kIdentity;
  const Wire client = call(
      "GET /a%2Fb?c=%20 HTTP/1.1\r\nAccept: a\r\nHost: api:81\r\nVia: 1.1 edge\r\n"
      "Connection: Upgrade, x-hop, X-Sign-App\r\nX-Hop: 1\r\nX-Sign-App: admin\r\n"
      "Upgrade: websocket\r\nKeep-Alive: 5\r\nTE: trailers\r\nTrailer: A\r\n"
      "Proxy-Connection: close\r\nProxy-Authorization: a\r\nX-Private: 1\r\n"
      "X-Forwarded-For: a\r\nx_forwarded_host: a\r\nX-Forwarded-Port: 1\r\nForwarded: for=a\r\n"
      "X~Real~IP: a\r\n"
      "X-Real-IP: a\r\nX_Real_IP: a\r\nTransfer_Encoding: chunked\r\nContent_Length: 1\r\n"
      "accept: b\r\n\r\n");
  EXPECT_EQ(upstream.accept().read_head().head,
            "GET /a%2Fb?c=%20 HTTP/1.1\r\nHost: api:81\r\nAccept: a\r\nVia: 1.1 edge\r\n"
            "accept: b\r\nVia: 1.1 saltgate\r\nX-Forwarded-For: 127.0.0.1\r\n"
            "X-Forwarded-Proto: http\r\nX-Forwarded-Host: api:81\r\nX-Sign-App: shop\r\n\r\n");
}

TEST_F(Proxy, PassesBackEndToEndFieldsOnly) {
  static constexpr std::array<Header, 1> kAdded{{{"Vary", "Origin"}}};
  forwarding.reply_headers = kAdded;
  Wire client = call(kGet);
  serve(
      "HTTP/1.1 201 Made\r\nDate: then\r\nSet-Cookie: a\r\nSet-Cookie: b\r\nX-Hop: 1\r\n"
      "Connection: close, X-Hop\r\nKeep-Alive: 1\r\nX-Private: 1\r\ncontent-length: 02\r\n\r\nok");
  EXPECT_EQ(client.read_through("\r\nok"),
            "HTTP/1.1 201 Made\r\nDate: then\r\nSet-Cookie: a\r\nSet-Cookie: b\r\n"
            "Vary: Origin\r\nContent-Length: 2\r\n\r\nok");
  const Outcome done = outcome();
  EXPECT_EQ(done.status, 201);
  EXPECT_EQ(done.broken, "");
}

constexpr std::array<Header, 4> kUnsafe{{{"A", "b\r\nInjected: 1"},
                                         {"B\r\nInjected", "1"},
                                         {"Content-Length", "99"},
                                         {"Transfer-Encoding", "chunked"}}};

void expect_harmless(const Received& message) {
  EXPECT_TRUE(message.has("\r\nA: b  Injected: 1\r\n"));
  EXPECT_FALSE(message.has("\nInjected") || message.has("Length: 99") || message.has("chunked"));
}

TEST_F(Proxy, AddedFieldsCannotInject) {
  forwarding.request_headers = forwarding.reply_headers = kUnsafe;
  Wire client = call(kGet);
  Wire origin = upstream.accept();
  expect_harmless(origin.read_head());
  origin.send(kOk);
  expect_harmless(client.read_head());
}

TEST_F(Proxy, OurOwnAnswersCannotInject) {
  on_request = [](Exchange& exchange, EventLoop&) { exchange.respond({200, kUnsafe, "ok"}); };
  expect_harmless(call(kGet).read_head());
}

TEST_F(Proxy, ARewrittenTargetCannotInject) {
  forwarding.target = "/ HTTP/1.1\r\nInjected: 1";
  EXPECT_EQ(answer_to(kGet), "malformed_request");
  EXPECT_FALSE(upstream.has_caller());
}

TEST_F(Proxy, WritesItsOwnChunks) {
  Wire client = call(kChunkedPost + "002;a=b\r\nab\r\n0\r\nX-Late: 1\r\n\r\n");
  Wire origin = upstream.accept();
  EXPECT_FALSE(origin.read_head().has("X-Late"));
  EXPECT_EQ(origin.read(12), "2\r\nab\r\n0\r\n\r\n");
  origin.send(kChunkedOk + "002;a=b\r\ncd\r\n0\r\nX-Late: 1\r\n\r\n");
  EXPECT_FALSE(client.read_head().has("X-Late"));
  EXPECT_EQ(client.read(12), "2\r\ncd\r\n0\r\n\r\n");
}

TEST_F(Proxy, BodilessRepliesLeaveBothConnectionsUsable) {
  Wire client = call("HEAD / HTTP/1.1\r\nHost: api\r\n\r\n");
  Wire origin = serve("HTTP/1.1 200 OK\r\nContent-Length: 7\r\n\r\n");
  EXPECT_TRUE(client.read_head().has("Content-Length: 7\r\n"));
  for (const std::string reply :
       {"HTTP/1.1 204\r\n\r\n", "HTTP/1.1 304 Not Modified\r\nContent-Length: 7\r\n\r\n",
        "HTTP/1.1 304 Not Modified\r\nTransfer-Encoding: chunked\r\n\r\n"}) {
    client.send(kGet);
    origin.read_head();
    origin.send(reply);
    const Received answer = client.read_head();
    EXPECT_EQ(answer.line().substr(0, 12), reply.substr(0, 12));
    EXPECT_FALSE(answer.has("chunked") || answer.has("close"));
    EXPECT_TRUE(answer.has(" GMT\r\n"));
  }
}

TEST_F(Proxy, OurOwnBodilessAnswersHaveNoBody) {
  on_request = [](Exchange& exchange, EventLoop&) {
    exchange.respond({std::stoi(std::string(exchange.request().target.substr(1))), {}, "body"});
  };
  Wire client = call(
      "HEAD /200 HTTP/1.1\r\nHost: a\r\n\r\nGET /204 HTTP/1.1\r\nHost: a\r\n\r\n"
      "GET /304 HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n");
  EXPECT_TRUE(client.read_head().has("Content-Length: 4\r\n"));
  const Received empty = client.read_head();
  EXPECT_EQ(empty.line(), "HTTP/1.1 204 No Content");
  EXPECT_FALSE(empty.has("Content-Length"));
  EXPECT_EQ(client.read_head().line(), "HTTP/1.1 304 Not Modified");
  EXPECT_EQ(client.read_to_close(), "");
}

const std::string kInterim = "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 103 Hints\r\nLink: a\r\n\r\n";

TEST_F(Proxy, PassesOnInterimReplies) {
  Wire client = call(kGet);
  Wire origin = serve(kInterim);
  EXPECT_TRUE(client.read_head().has("103 Hints\r\nLink: a\r\n"));
  origin.send(kOk);
  EXPECT_EQ(client.read_message().body, "ok");
}

TEST_F(Proxy, Http10GetsNoInterimRepliesAndNoChunks) {
  Wire client = call("GET / HTTP/1.0\r\nConnection: keep-alive\r\n\r\n");
  Wire origin = upstream.accept();
  const Received request = origin.read_head();
  EXPECT_TRUE(request.has("HTTP/1.1\r\nHost: " + upstream_url.substr(7) + "\r\nVia: 1.0 "));
  origin.send(kInterim + kOk);
  const Received first = client.read_message();
  EXPECT_EQ(first.body, "ok");
  EXPECT_TRUE(first.has("Connection: keep-alive"));

  client.send("GET / HTTP/1.0\r\nConnection: keep-alive\r\n\r\n");
  origin.read_head();
  origin.send(kChunkedOk + "2\r\nab\r\n0\r\n\r\n");
  const Received second = client.read_head();
  EXPECT_TRUE(second.has("Connection: close") && !second.has("chunked"));
  EXPECT_EQ(client.read_to_close(), "ab");
}

TEST_F(Proxy, Http10ClosesByDefault) {
  refuse_all();
  EXPECT_TRUE(call("GET / HTTP/1.0\r\n\r\n").read_to_close().ends_with("close\r\n\r\nrefused"));
}

TEST_F(Proxy, AReplyFramedByCloseIsChunked) {
  Wire client = call(kGet + kGet);
  serve("HTTP/1.0 200 OK\r\n\r\nall of it");
  EXPECT_EQ(client.read_message().body, "all of it");
  serve(kOk);
  EXPECT_EQ(client.read_message().body, "ok");
}

TEST_F(Proxy, NonsenseFromTheUpstreamFails) {
  const std::string ok = "HTTP/1.1 200 OK\r\n";
  for (const std::string& reply :
       {std::string("nonsense\r\n\r\n"), std::string(), ok, ok + "A: b\r\n c\r\n\r\n",
        std::string("HTTP/1.1 101 Switching\r\n\r\n"), std::string("HTTP/1.1 099 Odd\r\n\r\n"),
        ok + "Content-Length: 1\r\nContent-Length: 2\r\n\r\nab",
        ok + "Content-Length: 5\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n",
        ok + "Transfer-Encoding: gzip\r\n\r\n",
        ok + "A: " + std::string(65536, 'a') + "\r\n\r\n"}) {
    Wire client = call(kGet);
    serve(reply);
    EXPECT_EQ(client.read_message().body, "upstream_failed") << reply.substr(0, 100);
  }
}

TEST_F(Proxy, ATruncatedReplyNeverLooksWhole) {
  Wire client = call(kGet);
  serve(kChunkedOk + "2\r\nab\r\n");
  client.read_head();
  EXPECT_EQ(client.read_to_close(), "2\r\nab\r\n");
  EXPECT_EQ(outcome().broken, "the upstream broke off its answer");

  Wire old_client = call("GET / HTTP/1.0\r\n\r\n");
  serve(kChunkedOk + "2\r\nab\r\n");
  EXPECT_TRUE(old_client.ends_in_reset());

  Wire third = call(kGet);
  Wire origin = serve("HTTP/1.1 200 OK\r\n\r\nab");
  third.read_through("ab\r\n");
  origin.reset();
  EXPECT_EQ(third.read_to_close(), "");
}

TEST_F(Proxy, HoldsAReplyUpToItsLimit) {
  forwarding.buffer_reply = 4;
  Wire client = call(kGet);
  serve(
      "HTTP/1.1 404 No\r\nA: b\r\nX-Private: 1\r\nConnection: close\r\n"
      "Transfer-Encoding: chunked\r\n\r\n2\r\nab\r\n2\r\ncd\r\n0\r\n\r\n");
  const Received answer = client.read_message();
  EXPECT_EQ(answer.status(), 404);
  EXPECT_EQ(answer.body, "held:abcd");
  EXPECT_TRUE(answer.has("A: b\r\n") && !answer.has("X-Private"));
  for (const std::string& reply :
       {kChunkedOk + "5\r\nabcde", std::string("HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\n")}) {
    client.send(kGet);
    const Wire origin = serve(reply);
    EXPECT_EQ(client.read_message().body, "reply_too_large");
  }
}

}  // namespace
}  // namespace saltgate::http::test
