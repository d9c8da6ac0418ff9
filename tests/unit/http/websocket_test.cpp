// When a connection becomes a tunnel, and how it then behaves.
#include <string>
#include <utility>

#include "http/rig.hpp"
#include "text/strings.hpp"

namespace saltgate::http::test {
namespace {

// The key and its answer are those of RFC 6455, section 1.3.
const std::string kKey = "Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\n";
const std::string kAccept = "Sec-WebSocket-Accept: s3pPLMBiTxaQ9kYGzzhZRbK+xOo=\r\n";
const std::string kUpgrade = "Connection: keep-alive, Upgrade\r\nUpgrade: WebSocket\r\n";
const std::string kOpening = "GET / HTTP/1.1\r\nHost: api\r\n";
const std::string kHandshake = kOpening + kUpgrade + kKey + "\r\n";
const std::string k101 = "HTTP/1.1 101 Switching Protocols\r\n";
const std::string kSwitched = k101 + kUpgrade + kAccept + "\r\n";

class WebSocket : public Rig {
 protected:
  /// The client's end, and the upstream's.
  std::pair<Wire, Wire> open() {
    Wire client = call(kHandshake);
    Wire origin = serve(kSwitched);
    EXPECT_EQ(client.read_head().status(), 101);
    return {std::move(client), std::move(origin)};
  }
};

TEST_F(WebSocket, EarlyBytesWaitForTheSwitch) {
  forwarding.buffer_reply = 100;
  Wire client = call(kHandshake + "early");
  Wire origin = upstream.accept();
  EXPECT_TRUE(origin.read_head().has("Connection: Upgrade\r\nUpgrade: websocket\r\n"));
  origin.send(kSwitched + "hello");
  const Received answer = client.read_head();
  EXPECT_TRUE(answer.has(kAccept) && answer.has("Connection: Upgrade\r\nUpgrade: websocket\r\n"));
  EXPECT_EQ(client.read(5), "hello");
  EXPECT_EQ(origin.read(5), "early");
}

TEST_F(WebSocket, NothingFollowsARefusedUpgrade) {
  Wire client = call(kHandshake + kGet);
  Wire origin = serve(kOk);
  EXPECT_EQ(client.read_message().body, "ok");
  EXPECT_EQ(client.read_to_close(), "");
  EXPECT_EQ(origin.read_to_close(), "");
  EXPECT_FALSE(upstream.has_caller());
}

TEST_F(WebSocket, A101MustAnswerTheKey) {
  for (const std::string& fields :
       {kUpgrade, kAccept, kUpgrade + "Sec-WebSocket-Accept: dGhlIHNhbXBsZSBub25jZQ==\r\n",
        "Connection: Upgrade\r\nUpgrade: h2c\r\n" + kAccept}) {
    Wire client = call(kHandshake + kGet);
    Wire origin = serve(std::string(k101).append(fields).append("\r\n"));
    EXPECT_EQ(client.read_message().body, "upstream_failed") << fields;
    EXPECT_EQ(origin.read_to_close(), "");
  }
}

TEST_F(WebSocket, NoOtherUpgradeIsAskedForOrTaken) {
  const std::string fields = kUpgrade + kKey;
  for (const std::string& request :
       {kOpening + kKey + "Connection: Upgrade\r\nUpgrade: h2c\r\n\r\n",
        kOpening + kKey + "Connection: Upgrade\r\nUpgrade: websocket, h2c\r\n\r\n",
        concat(kOpening, "Upgrade: h2c\r\n", fields, "\r\n"),
        kOpening + kKey + "Upgrade: websocket\r\n\r\n", concat(kOpening, kKey, fields, "\r\n"),
        kOpening + fields + "Content-Length: 1\r\n\r\na",
        kOpening + fields + "Transfer-Encoding: chunked\r\n\r\n0\r\n\r\n", kPost + fields + "\r\n",
        "GET / HTTP/1.0\r\n" + fields + "\r\n"}) {
    Wire client = call(request);
    Wire origin = upstream.accept();
    EXPECT_FALSE(origin.read_message().has("Upgrade")) << request;
    origin.send(kSwitched);
    EXPECT_EQ(client.read_message().body, "upstream_failed") << request;
  }
}

TEST_F(WebSocket, EitherSideMayCloseFirstAndStillListen) {
  for (const bool client_first : {true, false}) {
    auto [client, origin] = open();
    Wire& first = client_first ? client : origin;
    Wire& second = client_first ? origin : client;
    first.send("bye");
    first.end_writing();
    EXPECT_EQ(second.read_to_close(), "bye");
    const std::size_t sent = second.send_until_blocked(256 * kMiB);
    EXPECT_LT(sent, 64 * kMiB) << "there is no back pressure";
    second.end_writing();
    EXPECT_EQ(first.read_to_close().size(), sent);
    const Outcome ending = outcome();
    EXPECT_EQ(ending.status, 101);
    EXPECT_EQ(ending.broken, "");
  }
}

TEST_F(WebSocket, AResetEndsTheOtherSide) {
  for (const bool client_leaves : {true, false}) {
    auto [client, origin] = open();
    (client_leaves ? client : origin).reset();
    EXPECT_EQ((client_leaves ? origin : client).read_to_close(), "");
    EXPECT_EQ(outcome().broken, client_leaves ? "the client left" : "the upstream left");
  }
}

TEST_F(WebSocket, SilenceEndsIt) {
  options.limits.idle_timeout = 100;
  auto [client, origin] = open();
  EXPECT_FALSE(client.ends_in_reset());
  EXPECT_EQ(origin.read_to_close(), "");
  EXPECT_EQ(outcome().broken, "the WebSocket was silent for too long");
}

}  // namespace
}  // namespace saltgate::http::test
