#include "store/redis/url.hpp"

#include <gtest/gtest.h>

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
