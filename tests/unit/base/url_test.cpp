#include "base/url.hpp"

#include <gtest/gtest.h>

#include <string>

namespace saltgate {
namespace {

std::string host_of(const std::string& authority) {
  const std::optional<UrlParts> url = split_url("http://" + authority + "/");
  return url ? url->host : "(refused)";
}

TEST(Urls, PartsStayAsWrittenButForTheScheme) {
  const UrlParts url = split_url("HTTPS://u%40s:p%3Aw@Api.Example:8443/a%20b/?x=%26#f").value();
  EXPECT_EQ(url.scheme, "https");
  EXPECT_EQ(url.user, "u%40s");
  EXPECT_EQ(url.password, "p%3Aw");
  EXPECT_EQ(url.host, "Api.Example");
  EXPECT_EQ(url.port, 8443);
  EXPECT_EQ(url.path, "/a%20b/");
  EXPECT_EQ(url.query, "x=%26");
  EXPECT_EQ(url.fragment, "f");
  EXPECT_TRUE(url.is_web());
}

TEST(Urls, AnEmptyPartIsNotAMissingOne) {
  const UrlParts bare = split_url("redis://h").value();
  EXPECT_FALSE(bare.user || bare.password || bare.port || bare.query || bare.fragment);
  EXPECT_EQ(bare.path, "");
  EXPECT_EQ(split_url("a.b://h/c.d").value().path, "/c.d");
  EXPECT_FALSE(bare.is_web());

  const UrlParts empty = split_url("redis://:@h?#").value();
  for (const auto& part : {empty.user, empty.password, empty.query, empty.fragment}) {
    EXPECT_EQ(part, "");
  }
  EXPECT_EQ(split_url("redis://@h").value().user, "");
  EXPECT_FALSE(split_url("redis://me@h").value().password);
  EXPECT_EQ(split_url("redis://:a:b@h").value().password, "a:b");
}

TEST(Urls, APortMustFit) {
  EXPECT_EQ(split_url("http://h:0").value().port, 0);
  EXPECT_EQ(split_url("http://h:65535/").value().port, 65535);
  EXPECT_EQ(split_url("http://h:0000080").value().port, 80);
  for (const std::string port :
       {"", "65536", "65616", "99999", "4294967376", "18446744073709551696", "-1", "+80", "8o"}) {
    EXPECT_FALSE(split_url("http://h:" + port)) << port;
    EXPECT_FALSE(split_url("http://h:" + port + "/")) << port;
  }
}

TEST(Urls, Ipv6StandsInBrackets) {
  for (const std::string address :
       {"::", "::1", "1::", "2001:DB8::a", "1:2:3:4:5:6:7:8", "1:2:3:4:5:6:7::", "::ffff:192.0.2.1",
        "64:ff9b::192.0.2.100", "1:2:3:4:5:6:192.0.2.1"}) {
    EXPECT_EQ(host_of("[" + address + "]:80"), address);
  }
  for (const char* authority :
       {"::1", "[::1", "[]", "[::1]x", "[:::]", "[1::2::3]", "[12345::]", "[1:2]", "[192.0.2.1]",
        "[v1.a]", "[fe80::1%25eth0]", "[::ffff:192.0.2.256]"}) {
    EXPECT_EQ(host_of(authority), "(refused)") << authority;
  }
}

TEST(Urls, ANameMayStartLikeAnAddress) {
  for (const std::string host :
       {"192.0.2.1", "192.0.2.1.example.com", "192.0.2.1-a", "192.0.2.1000", "192.0.2.01",
        "192.0.2.1.", "1", "0x7f.1", "my_db", "a.example."}) {
    EXPECT_EQ(host_of(host), host);
    EXPECT_EQ(host_of("me:pw@" + host + ":80"), host);
  }
}

TEST(Urls, AnOddHostIsRefused) {
  for (const char* authority :
       {"", ":80", "me@", "a b", "a%2eb", "*.example", "a,b", "a\\b", "a@b@c", "\xC3\xA9", "a\n"}) {
    EXPECT_EQ(host_of(authority), "(refused)") << authority;
  }
  EXPECT_EQ(host_of(std::string("a\0b", 3)), "(refused)");
  EXPECT_EQ(host_of("good.example:80@other.example"), "other.example");
  EXPECT_EQ(host_of("good.example#@other.example"), "good.example");
  EXPECT_EQ(host_of("good.example?@other.example"), "good.example");
}

TEST(Urls, OnlyAnAbsoluteUrlIsOne) {
  for (const char* text :
       {"", "h", "h:80", "//h", "a.b:c", "/a", "://h", "http:h", "http:/h", " http://h",
        "http://h/a b", "http://h/%zz", "http://h/%", "http://h/?%2"}) {
    EXPECT_FALSE(split_url(text)) << text;
  }
}

TEST(Urls, AHostIsJoinedToItsPort) {
  EXPECT_EQ(join_host("h"), "h");
  EXPECT_EQ(join_host("h", 0), "h:0");
  EXPECT_EQ(join_host("::1"), "[::1]");
  EXPECT_EQ(join_host("::1", 443), "[::1]:443");
}

}  // namespace
}  // namespace saltgate
