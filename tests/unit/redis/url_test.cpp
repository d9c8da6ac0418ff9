#include "store/redis/url.hpp"

#include <gtest/gtest.h>

#include <cstring>
#include <vector>

#include "text/strings.hpp"

namespace saltgate::store::redis {
namespace {

TEST(RedisUrl, ReadsEveryPart) {
  EXPECT_EQ(parse_url("redis://cache").describe(), "cache:6379/0");
  EXPECT_EQ(parse_url("redis://cache:1/").describe(), "cache:1/0");
  const Url url = parse_url("redis://g%61te:a+b%2F:@/#@[::1]:7000/3");
  EXPECT_EQ(url.describe(), "[::1]:7000/3");
  EXPECT_EQ(url.user, "gate");
  EXPECT_EQ(url.password.reveal(), "a+b/:@/#");
}

/// Release 1 reads each of them in this way.
TEST(RedisUrl, OddOnesKeepTheirMeaning) {
  struct Case {
    const char* text;
    const char* parts;
    const char* fault = nullptr;
  };
  const std::vector<Case> cases = {
      {"redis://h", "h:6379/0||"},
      {"redis://H_1.x-y:007/015", "H_1.x-y:7/15||"},
      {"redis://192.0.2.1.example.com/", "192.0.2.1.example.com:6379/0||"},
      {"redis://:@h", "h:6379/0||"},
      {"redis://u:@h", "h:6379/0|u|"},
      {R"(redis://:a b[c]"é@h)", R"(h:6379/0||a b[c]"é)"},
      {"redis://:a@b/c?d#e@h:1/2", "h:1/2||a@b/c?d#e"},
      {"redis://[fe80::1%eth0]:1", "[fe80::1%eth0]:1/0||"},
      {"redis://[cache]", "cache:6379/0||"},
      {"redis://h/-0", "h:6379/0||"},
      {"REDIS://h", nullptr, "begin"},
      {"redis://h:", nullptr, "the port"},
      {"redis://h:0", nullptr, "the port"},
      {"redis://h:+1", nullptr, "the port"},
      {"redis://h//", nullptr, "the database must"},
      {"redis://h/1/", nullptr, "the database must"},
      {"redis://h/2147483648", nullptr, "the database must"},
      {"redis://[::1]7000", nullptr, "the port"},
      {"redis://[]", nullptr, "the host"},
      {"redis://a,b", nullptr, "the host"},
      {"redis://h%41", nullptr, "the host"},
      {"redis://h/0#x", nullptr, "no options"},
  };
  for (const auto& [text, parts, fault] : cases) {
    try {
      const Url url = parse_url(text);
      const std::string found = concat(url.describe(), '|', url.user, '|', url.password.reveal());
      EXPECT_STREQ(found.c_str(), parts) << text;
    } catch (const std::invalid_argument& error) {
      EXPECT_TRUE(fault != nullptr && std::strstr(error.what(), fault) != nullptr)
          << text << ": " << error.what();
    }
  }
}

TEST(RedisUrl, FaultsAreNamedAndNothingIsQuoted) {
  for (const auto& [text, words] : {std::pair{"rediss://:hunter2@h", "TLS"},
                                    {"hunter2", "begin"},
                                    {"redis://hunter2@h", "colon"},
                                    {"redis://:hunter2%@h", "%25"},
                                    {"redis://:hunter2@", "host"},
                                    {"redis://:hunter2", "host"},
                                    {"redis://[::1", "host"},
                                    {"redis://user:hunter2", "port"},
                                    {"redis://h:65536", "port"},
                                    {"redis://h/-1", "database"},
                                    {"redis://h?password=hunter2", "options"}}) {
    try {
      parse_url(text);
      ADD_FAILURE() << text;
    } catch (const std::invalid_argument& error) {
      const std::string message = error.what();
      EXPECT_NE(message.find(words), std::string::npos) << message;
      EXPECT_EQ(message.find("hunter2"), std::string::npos) << message;
    }
  }
}

}  // namespace
}  // namespace saltgate::store::redis
