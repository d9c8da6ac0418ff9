#include "core/schemes/declared/signed_response.hpp"

#include <gtest/gtest.h>

#include "core/schemes/declared/sorted_scheme.hpp"
#include "core/support.hpp"

namespace saltgate::testing {
namespace {

const std::string kTime = std::to_string(kNow / kSecond);

ResponseKey key_with(std::span<const DeclaredScheme> declared = {}) {
  return {kSecret, Algorithm::md5, "n1", &appid_scheme().rule().dialects.front(), "app1", declared};
}

bool is_wrapped(const std::string& members, std::span<const DeclaredScheme> declared = {}) {
  const std::string reply =
      sign_response(key_with(declared), 200, R"({"code":7,)" + members + "}").value();
  return reply.starts_with(R"({"code":7,"msg":"error","data":"{\"code\":7,)");
}

DeclaredScheme declared(std::string text, Algorithm algorithm = Algorithm::md5) {
  return {.name = "own",
          .fields = {"mch_id", "ts", "nonce_str", "sign"},
          .text_template = std::move(text),
          .algorithm = algorithm};
}

TEST(ReplyReading, WhatCouldBeABuiltInRequestIsWrapped) {
  for (const std::string members :
       {R"("appId":"app1","timestamp":1)", R"("appId":"app1","memo":"&timestamp=1&z=")",
        R"("a":"&appId=app1&timestamp=1")", R"("a=&appId":"app1","timestamp":1)",
        R"("":"&appId=app1&timestamp=1")", R"("a":{"b":"\u0026appId=app1&timestamp=1"})",
        R"("AccessKeyId":"app1","channelId":"app1","note":"&timestamp=1&key=")"}) {
    EXPECT_TRUE(is_wrapped(members)) << members;
  }
}

TEST(ReplyReading, OtherRepliesKeepTheirMembers) {
  for (const std::string members :
       {R"("appId":"app1","memo":"a&b=c")", R"("amount":1,"timestamp":1)",
        R"("data":"https://a/?b=1&appId=app1&nonce=n&timestamp=1")",
        R"("AccessKeyId":"app1","channelId":"app1","timestamp":1)"}) {
    EXPECT_FALSE(is_wrapped(members)) << members;
  }
}

TEST(ReplyReading, DeclaredSchemesCountWhereTheyHashAlike) {
  const std::string members = R"("memo":"&mch_id=app1&nonce_str=n&ts=)" + kTime + R"(&z=")";
  EXPECT_FALSE(is_wrapped(members));
  EXPECT_TRUE(is_wrapped(members, std::array{declared("{params}{secret}")}));
  EXPECT_FALSE(is_wrapped(R"("ts":)" + kTime, std::array{declared("{params}{secret}")}));
  EXPECT_FALSE(is_wrapped(members, std::array{declared("{params}{secret}", Algorithm::sha1)}));
  EXPECT_FALSE(is_wrapped(members, std::array{declared("{secret}{params}{secret}")}));
  const std::array with_key{declared("{params}&key={secret}")};
  EXPECT_FALSE(is_wrapped(members, with_key));
  EXPECT_TRUE(is_wrapped(members + R"(,"z":"&key=")", with_key));
}

TEST(ReplyReading, AWrappedReplyIsKnownInEitherDialect) {
  for (const char* text : {"code=0&data=a&b=c&msg=ok&nonce=n1", "data=a&msg=ok&nonce=n1",
                           "code=500&data=a&msg=error&nonce=n1", "data=a&msg=ok"}) {
    EXPECT_TRUE(is_wrapped_reply(text)) << text;
  }
  EXPECT_FALSE(is_wrapped_reply("code=0&data=a&msg=ok&nonce=n1&ts=1"));
  EXPECT_FALSE(is_wrapped_reply("app=1&data=a&msg=ok&nonce=n1"));
}

}  // namespace
}  // namespace saltgate::testing
