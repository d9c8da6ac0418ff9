#include <gtest/gtest.h>
#include <unistd.h>

#include <array>

#include "gateway/access_log.hpp"
#include "gateway/call/forwarding.hpp"
#include "text/header_names.hpp"

namespace saltgate::gateway {
namespace {

constexpr Millis kNow = 1767225600000;

TEST(UpstreamView, SpoofingHeadersAreKnownInEverySpelling) {
  for (const char* name : {"X-Sign-App", "x_sign_app", "X.Sign-Other", "X_HTTP_Method",
                           "Sign_appCode", "Content_Type", "X-Original-URL"}) {
    EXPECT_TRUE(is_spoofing_header(name)) << name;
  }
  for (const char* name : {"X-Signature", "Sign-appCode", "Content-Type", "X-HTTP-Methods", "X"}) {
    EXPECT_FALSE(is_spoofing_header(name)) << name;
  }
}

TEST(UpstreamView, OnlyTheNamedFieldLeavesTheQuery) {
  const auto without_sign = [](std::string_view target) {
    std::string out;
    remove_from_query(target, "sign", out);
    return out;
  };
  EXPECT_EQ(without_sign("/a?%73ign=1&b=%7e+&&signs=2&"), "/a?b=%7e+&&signs=2&");
  EXPECT_EQ(without_sign("/a?sign=1"), "/a");
  EXPECT_EQ(without_sign("/a"), "/a");
}

TEST(AccessLog, WritesOneJsonLineBeforeItCloses) {
  std::array<int, 2> ends{};
  ASSERT_EQ(pipe(ends.data()), 0);
  {
    AccessLog log(ends[1]);
    log.open_buffer().add({kNow + 7, "::1", "a", "GET", "/x\n", "/**", "expired", 401,
                           std::chrono::microseconds(1020), "\"old\""});
  }
  close(ends[1]);
  std::string text(1000, '\0');
  text.resize(static_cast<std::size_t>(read(ends[0], text.data(), text.size())));
  close(ends[0]);
  EXPECT_EQ(text, R"({"time":"2026-01-01T00:00:00.007Z","address":"::1","app":"a","method":"GET",)"
                  R"("path":"/x\u000a","route":"/**","verdict":"expired","status":401,"ms":1.020,)"
                  R"("cause":"\"old\""})"
                  "\n");
}

}  // namespace
}  // namespace saltgate::gateway
