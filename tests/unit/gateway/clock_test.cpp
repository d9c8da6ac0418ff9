#include <gtest/gtest.h>

#include <atomic>
#include <cstdio>
#include <memory>
#include <optional>
#include <string>

#include "config/load.hpp"
#include "gateway/gateway.hpp"
#include "http/wire.hpp"
#include "saltgate/signer.hpp"
#include "store/embedded_fixture.hpp"
#include "text/strings.hpp"

namespace saltgate::gateway {
namespace {

using http::test::Port;
using http::test::Wire;
using testing::kStart;

constexpr Millis kYear = kMinute * 60 * 24 * 365;
constexpr const char* kSecret = "clock-secret-5be07a1c93d4";

/// A whole gateway, whose clock the test sets.
class ClockStep : public ::testing::TestWithParam<std::string> {
 protected:
  ClockStep() { start(10); }

  void start(int capacity) {
    gateway.reset();
    const std::string file = concat(
        "upstream: ", upstream.url(),
        "\nserver: {listen: 0, threads: 1, limits: {nonces: ", std::to_string(capacity), "}}\n",
        "sign: {local-apps: [{app-code: shop, permit-paths: /**, secret-key: ", kSecret,
        "}]}\nroutes: [{path: /**, ttl: 5m, single-use: true, scheme: ", GetParam(), "}]");
    gateway.emplace(config::load_text(file, folder.path / "saltgate.yaml").settings,
                    Surroundings{[this] { return now.load(); }, fileno(log.get())});
  }

  /// A new request, from a client whose clock says `time`.
  std::string signed_at(Millis time) {
    const Signer signer(
        {.scheme = GetParam(), .app = "shop", .secret = Secret(kSecret), .clock = [time] {
           return time;
         }});
    const OutgoingRequest request =
        signer.sign({"GET", "/" + std::to_string(++made), {{"Host", "shop.example"}}, {}});
    std::string head = concat("GET ", request.target, " HTTP/1.1\r\n");
    for (const auto& [name, value] : request.headers) {
      head += concat(name, ": ", value, "\r\n");
    }
    return head + "\r\n";
  }

  /// "passed" if it reaches the upstream, or else the name of the refusal.
  std::string outcome(const std::string& request) {
    Wire client = Wire::connect(gateway->port());
    client.send(request);
    while (!client.has_input_within(1)) {
      if (upstream.has_caller()) {
        Wire served = upstream.accept();
        served.read_head();
        served.send("HTTP/1.1 204 No Content\r\nConnection: close\r\n\r\n");
        EXPECT_EQ(client.read_head().status(), 204);
        return "passed";
      }
    }
    client.read_through("X-Sign-Error: ");
    const std::string name = client.read_through("\r");
    return name.substr(0, name.find('\r'));
  }

  /// A full ledger drops all that has expired before it refuses, so this forces a clean-up.
  void fill_the_ledger() {
    ASSERT_EQ(outcome(signed_at(now)), "passed");
    for (int count = 0; outcome(signed_at(now)) != "unavailable"; ++count) {
      ASSERT_LT(count, 20);
    }
  }

  testing::TemporaryFolder folder;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> log{std::tmpfile(), std::fclose};
  Port upstream;
  std::atomic<Millis> now = kStart;
  int made = 0;
  std::optional<Gateway> gateway;
};

TEST_P(ClockStep, BackKeepsWhatWasUsed) {
  const std::string used = signed_at(kStart);
  ASSERT_EQ(outcome(used), "passed");
  now = kStart - 30 * kSecond;
  EXPECT_EQ(outcome(used), "replayed");
  now = kStart - kYear;
  EXPECT_EQ(outcome(used), "not_yet_valid");
  fill_the_ledger();
  now = kStart;
  EXPECT_EQ(outcome(used), "replayed");
  EXPECT_EQ(outcome(signed_at(now)), "passed");
}

TEST_P(ClockStep, ForwardAndBackAgainRevivesNothing) {
  const std::string used = signed_at(kStart);
  ASSERT_EQ(outcome(used), "passed");
  now = kStart + kYear;
  EXPECT_EQ(outcome(used), "expired");
  fill_the_ledger();
  now = kStart + kSecond;
  EXPECT_EQ(outcome(used), "expired");
  start(100);
  EXPECT_EQ(outcome(used), "expired");
  EXPECT_EQ(outcome(signed_at(now)), "passed");
}

INSTANTIATE_TEST_SUITE_P(, ClockStep, ::testing::Values("header", "appid", "accesskey", "rfc9421"));

}  // namespace
}  // namespace saltgate::gateway
