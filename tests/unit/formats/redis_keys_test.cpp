// What version 1 stored must open for ever. tests/fixtures/README.md says what is in it.
#include <boost/json.hpp>
#include <boost/locale/encoding_utf.hpp>
#include <cstdio>
#include <memory>

#include "config/file/text_file.hpp"
#include "config/support.hpp"
#include "gateway/gateway.hpp"
#include "http/wire.hpp"
#include "redis/redis_server.hpp"

namespace saltgate {
namespace {

namespace json = boost::json;

std::string fixture(const std::string& name) {
  return config::read_file(SALTGATE_TESTS_DIR "/fixtures/redis-v1/" + name);
}

std::string bytes_of(const json::value& text) {
  const auto points = boost::locale::conv::utf_to_utf<char32_t>(std::string(text.as_string()));
  return {points.begin(), points.end()};
}

/// As if this very server had held the keys all along: under another run id they count as lost.
void restore_keys(const testing::RedisServer& redis) {
  constexpr std::size_t kRunIdSize = 40;
  const std::string info(store::redis::text_of(*redis.call({"INFO", "server"})));
  const std::string run_id = info.substr(info.find(':', info.find("run_id")) + 1, kRunIdSize);
  const json::value commands = json::parse(fixture("keys.json"));
  for (const json::value& command : commands.as_array()) {
    const std::string verb = bytes_of(command.at(0));
    const std::string key = bytes_of(command.at(1));
    std::string argument = bytes_of(command.at(2));
    if (verb == "SET" && key == "saltgate:v1:marker") {
      argument.replace(argument.size() - kRunIdSize, kRunIdSize, run_id);
    }
    if (verb == "ZADD") {
      redis.call({verb, key, argument, bytes_of(command.at(3))});
    } else {
      redis.call({verb, key, argument});
    }
  }
}

/// The upstream is down, so a call that the gateway accepts fails there.
std::string outcome(std::uint16_t port, std::string_view request) {
  http::test::Wire client = http::test::Wire::connect(port);
  client.send(request);
  const http::test::Received answer = client.read_message();
  const std::string error(answer.status() == 200 ? "ok"
                                                 : bytes_of(json::parse(answer.body).at("error")));
  return error == "upstream_failed" ? "ok" : error;
}

TEST(RedisKeys, OfVersion1KeepTheirMeaning) {
  const testing::RedisServer redis;
  restore_keys(redis);
  const testing::TemporaryFolder folder;
  const http::test::Port upstream(http::test::Port::Mode::refusing);
  const config::Environment environment = config::environment_of(
      {{"UPSTREAM", upstream.url()}, {"REDIS", std::string(redis.url().reveal())}});
  const json::value recorded = json::parse(fixture("calls.json"));
  const Millis now = recorded.at("time").as_int64();
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> log{std::tmpfile(), std::fclose};
  const gateway::Gateway gateway(
      config::load_text(fixture("saltgate.yaml"), folder.path / "a.yaml", environment).settings,
      gateway::Surroundings{[now] { return now; }, fileno(log.get())});

  ASSERT_EQ(recorded.at("calls").as_array().size(), 17);
  for (const json::value& call : recorded.at("calls").as_array()) {
    for (const json::value& expected : call.at("outcomes").as_array()) {
      EXPECT_EQ(outcome(gateway.port(), bytes_of(call.at("request"))), bytes_of(expected))
          << bytes_of(call.at("name"));
    }
  }
}

}  // namespace
}  // namespace saltgate
