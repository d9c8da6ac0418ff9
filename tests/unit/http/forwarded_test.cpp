// Whose word is taken for the client's address.
#include "http/wire/forwarded.hpp"

#include <string>
#include <vector>

#include "http/rig.hpp"

namespace saltgate::http::test {
namespace {

Network range(std::string_view text) {
  return Network::parse(text).value();
}

const std::vector<Network> kProxies{range("10.0.0.0/9"), range("fd00::/8"), range("127.0.0.1")};

std::string stated(std::string_view peer, const std::vector<std::string_view>& lines) {
  std::vector<Header> fields;
  for (const std::string_view line : lines) {
    fields.push_back({"x-forwarded-FOR", line});
    fields.push_back({"X_Forwarded_For", "198.51.100.66"});
  }
  return read_forwarded(peer, fields, kProxies).address;
}

TEST(Networks, HoldTheirAddressesAndNoOthers) {
  const auto holds = [](std::string_view network, std::string_view address) {
    return range(network).contains(Ip::parse(address).value());
  };
  EXPECT_TRUE(holds("10.0.0.0/9", "10.127.255.255"));
  EXPECT_FALSE(holds("10.0.0.0/9", "10.128.0.0"));
  EXPECT_TRUE(holds("10.0.0.0/9", "::ffff:10.0.0.1"));
  EXPECT_TRUE(holds("2001:db8::/33", "2001:db8:7fff::1"));
  EXPECT_FALSE(holds("2001:db8::/33", "2001:db8:8000::"));
  EXPECT_FALSE(holds("::/8", "10.0.0.1"));
  EXPECT_FALSE(holds("127.0.0.1", "127.0.0.2"));
  for (const char* text : {"", "10/8", "10.0.0.0/", "10.0.0.0/33", "10.0.0.0/-1", "10.0.0.0/8x",
                           "10.0.0.1/8", "010.0.0.0/8", "::/129", "[::1]", "localhost"}) {
    EXPECT_FALSE(Network::parse(text)) << text;
  }
}

TEST(Forwarded, IsTheRightmostAddressThatIsNoProxy) {
  EXPECT_EQ(stated("10.0.0.1", {"192.0.2.9, 192.0.2.1 ,10.0.0.2"}), "192.0.2.1");
  EXPECT_EQ(stated("fd00::1", {"192.0.2.9", "2001:DB8:0::1", "fd00::2"}), "2001:db8::1");
  EXPECT_EQ(stated("10.0.0.1", {"10.0.0.3, 10.0.0.2"}), "10.0.0.3");
  EXPECT_EQ(stated("10.0.0.1", {"192.0.2.1:4711"}), "192.0.2.1");
  EXPECT_EQ(stated("10.0.0.1", {"[2001:db8::1]:4711"}), "2001:db8::1");
  EXPECT_EQ(stated("10.0.0.1", {"::ffff:192.0.2.1"}), "192.0.2.1");
  EXPECT_EQ(stated("10.0.0.1", {}), "10.0.0.1");
  EXPECT_EQ(stated("10.128.0.1", {"192.0.2.1"}), "");
}

TEST(Forwarded, NothingBeyondAnUnreadableEntryIsBelieved) {
  for (const std::string entry : {"unknown", "", "\"<b>", "[", "192.0.2.256"}) {
    EXPECT_EQ(stated("10.0.0.1", {"192.0.2.9," + entry + ",10.0.0.2"}), "10.0.0.2") << entry;
    EXPECT_EQ(stated("10.0.0.1", {"192.0.2.9", entry}), "10.0.0.1") << entry;
  }
}

using Trust = Rig;

TEST_F(Trust, LastsForOneRequest) {
  on_request = [this](Exchange& exchange, EventLoop&) {
    if (exchange.request().target == "/trusted") {
      exchange.trust(kProxies);
    }
    forward(exchange);
  };
  const std::string rest =
      " HTTP/1.1\r\nHost: api\r\nX-Forwarded-For: 192.0.2.1\r\nX-Forwarded-Proto: HTTPS\r\n\r\n";
  const Wire client = call("GET /trusted" + rest + "GET /" + rest);
  Wire origin = upstream.accept();
  EXPECT_TRUE(origin.read_head().has("For: 192.0.2.1\r\nX-Forwarded-Proto: https\r\n"));
  origin.send(kOk);
  EXPECT_TRUE(origin.read_head().has("For: 127.0.0.1\r\nX-Forwarded-Proto: http\r\n"));
}

}  // namespace
}  // namespace saltgate::http::test
