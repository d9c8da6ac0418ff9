// Bodies in motion, and peers that stall or leave.
#include <string>

#include "http/rig.hpp"

namespace saltgate::http::test {
namespace {

using Streaming = Rig;
using Timeouts = Rig;

constexpr Millis kShort = 100;
const std::string kHugeReply = "HTTP/1.1 200 OK\r\nContent-Length: 1073741824\r\n\r\n";

TEST_F(Streaming, EventsArriveAtOnceAndALeavingClientFreesTheUpstream) {
  Wire client = call(kGet);
  Wire origin = serve(
      "HTTP/1.1 200 OK\r\nContent-Type: text/event-stream\r\nTransfer-Encoding: chunked\r\n\r\n");
  EXPECT_EQ(client.read_head().status(), 200);
  for (const char* event : {"5\r\nfirst\r\n", "5\r\nlater\r\n"}) {
    origin.send(event);
    EXPECT_EQ(client.read(10), event);
  }
  client.close();
  EXPECT_EQ(origin.read_to_close(), "");
  EXPECT_EQ(outcome().broken, "the client left");
}

TEST_F(Streaming, AResetClientFreesTheUpstream) {
  Wire client = call(kGet);
  Wire origin = serve("");
  client.reset();
  EXPECT_EQ(origin.read_to_close(), "");
  EXPECT_EQ(outcome().status, 0);
}

TEST_F(Streaming, AHalfClosedClientGetsItsAnswer) {
  Wire client = call(kGet);
  client.end_writing();
  serve(kOk);
  EXPECT_TRUE(client.read_to_close().ends_with("\r\n\r\nok"));
}

TEST_F(Streaming, AClientThatHalfClosesLateOutlastsAPauseInItsAnswer) {
  Wire client = call(kGet);
  Wire origin = serve("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\n");
  client.read_head();
  client.end_writing();
  EXPECT_FALSE(origin.has_input_within(1200)) << "the upstream's connection was closed";
  origin.send("ok");
  EXPECT_EQ(client.read_to_close(), "ok");
}

TEST_F(Streaming, AnUploadFlowsAsItArrives) {
  Wire client = call(post_of(4, "Expect: 100-continue\r\n"));
  Wire origin = upstream.accept();
  origin.read_head();
  EXPECT_EQ(client.read_head().status(), 100);
  for (const char* part : {"ab", "cd"}) {
    client.send(part);
    EXPECT_EQ(origin.read(2), part);
  }
  origin.send(kOk);
  EXPECT_FALSE(client.read_message().has("close"));
}

TEST_F(Streaming, AnUnfinishedUploadNeverLooksWhole) {
  for (const bool leaves : {true, false}) {
    Wire client = call(kChunkedPost + "2\r\nab\r\n");
    Wire origin = upstream.accept();
    origin.read_through("ab\r\n");
    leaves ? client.close() : client.send("nonsense\r\n");
    EXPECT_EQ(origin.read_to_close(), "");
    EXPECT_EQ(outcome().status, leaves ? 0 : 400);
  }
}

TEST_F(Streaming, ARejectedPartIsNeverSent) {
  forwarding.watch_body = true;
  Wire client = call(post_of(13) + "fine");
  Wire origin = upstream.accept();
  origin.read_through("fine");
  client.send("forbidden");
  EXPECT_EQ(client.read_message().body, "body_rejected");
  EXPECT_EQ(origin.read_to_close(), "");
}

TEST_F(Streaming, ASlowReaderHoldsBackTheSender) {
  Wire client = call(post_of(1024 * kMiB));
  Wire origin = upstream.accept();
  origin.read_head();
  const std::size_t uploaded = client.send_until_blocked(256 * kMiB);
  EXPECT_LT(uploaded, 128 * kMiB);
  origin.skip(uploaded);

  origin.send(kHugeReply);
  const std::size_t downloaded = origin.send_until_blocked(256 * kMiB);
  EXPECT_LT(downloaded, 128 * kMiB);
  client.read_head();
  client.skip(downloaded);
}

TEST_F(Streaming, AnEarlyAnswerGetsThroughAStuckUpload) {
  for (const bool resets : {false, true}) {
    Wire client = call(post_of(1024 * kMiB));
    Wire origin = upstream.accept();
    origin.read_head();
    client.send_until_blocked(256 * kMiB);
    origin.send("HTTP/1.1 413 Too Large\r\nContent-Length: 2\r\n\r\nno");
    if (resets) {
      origin.reset();
    }
    client.send(std::string(kMiB, 'a'));
    const Received answer = client.read_message();
    EXPECT_EQ(answer.status(), 413);
    EXPECT_TRUE(answer.has("Connection: close"));
  }
}

TEST_F(Streaming, BothWaysFlowAtOnce) {
  Wire client = call(kChunkedPost);
  Wire origin = upstream.accept();
  origin.read_head();
  origin.send(kChunkedOk);
  client.read_head();
  for (const std::string chunk : {"1\r\na\r\n", "1\r\nb\r\n", "0\r\n\r\n"}) {
    client.send(chunk);
    origin.send(origin.read(chunk.size()));
    EXPECT_EQ(client.read(chunk.size()), chunk);
  }
}

TEST_F(Timeouts, DefaultsAreTheDocumentedOnes) {
  EXPECT_EQ(options.limits.header_timeout, 10'000);
  EXPECT_EQ(options.limits.connect_timeout, 5'000);
  EXPECT_EQ(options.limits.upstream_timeout, 60'000);
  EXPECT_EQ(options.limits.idle_timeout, 75'000);
}

TEST_F(Timeouts, ASilentNewConnectionIsClosed) {
  options.limits.header_timeout = kShort;
  EXPECT_EQ(connect().read_to_close(), "");
}

TEST_F(Timeouts, ATrickleDoesNotExtendTheHead) {
  options.limits.header_timeout = 5 * kShort;
  refuse_all();
  Wire client = call(kPost + "A: ");
  // A byte every 20 ms, until the answer comes.
  for (int sent = 0; sent < 2000 && !client.has_input_within(20); ++sent) {
    client.send("a");
  }
  ASSERT_TRUE(client.has_input_within(0));
  EXPECT_EQ(client.read_message().body, "request_timeout");
}

TEST_F(Timeouts, AnIdleConnectionIsClosed) {
  options.limits.idle_timeout = kShort;
  options.limits.header_timeout = kHour;
  refuse_all();
  Wire client = call(kGet);
  EXPECT_FALSE(client.read_message().has("close"));
  EXPECT_EQ(client.read_to_close(), "");
}

TEST_F(Timeouts, AStalledHeldBody) {
  options.limits.client_timeout = kShort;
  hold_bodies(kMiB);
  EXPECT_EQ(answer_to(post_of(2) + "a"), "request_timeout");
}

TEST_F(Timeouts, AStalledStreamedBody) {
  options.limits.client_timeout = kShort;
  EXPECT_EQ(answer_to(post_of(2) + "a"), "request_timeout");
}

TEST_F(Timeouts, AClientThatDoesNotReadAStreamedReply) {
  options.limits.client_timeout = kShort;
  const Wire client = call(kGet);
  Wire origin = serve(kHugeReply);
  while (origin.send_until_blocked(kMiB) > 0) {
  }
  EXPECT_EQ(outcome().broken, "the client stopped reading");
}

TEST_F(Timeouts, AClientThatDoesNotReadOurAnswer) {
  options.limits.client_timeout = kShort;
  on_request = [](Exchange& exchange, EventLoop&) {
    exchange.respond({200, {}, std::string(64 * kMiB, 'a')});
  };
  const Wire client = call(kGet);
  EXPECT_EQ(outcome().broken, "the client stopped reading");
}

TEST_F(Timeouts, AnUpstreamThatTakesNoConnection) {
  const Port silent(Port::Mode::silent);
  upstream_url = silent.url();
  options.limits.connect_timeout = kShort;
  EXPECT_EQ(answer_to(kGet), "upstream_timeout");
}

TEST_F(Timeouts, AnUpstreamThatDoesNotAnswer) {
  options.limits.upstream_timeout = kShort;
  EXPECT_EQ(answer_to(kGet), "upstream_timeout");
}

TEST_F(Timeouts, AnUpstreamThatDoesNotRead) {
  options.limits.upstream_timeout = kShort;
  EXPECT_EQ(answer_to(post_of(64 * kMiB) + std::string(64 * kMiB, 'a')), "upstream_timeout");
}

TEST_F(Timeouts, AnUpstreamThatStallsMidway) {
  options.limits.upstream_timeout = kSecond;
  Wire client = call(kGet);
  const Wire origin = serve(kHugeReply + "ab");
  EXPECT_TRUE(client.read_to_close().ends_with("\r\n\r\nab"));
  EXPECT_EQ(outcome().broken, "the upstream stalled");
}

}  // namespace
}  // namespace saltgate::http::test
