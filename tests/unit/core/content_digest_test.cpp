#include "core/content_digest.hpp"

#include <gtest/gtest.h>

#include <set>

#include "core/encoding.hpp"
#include "core/support.hpp"

namespace saltgate::testing {
namespace {

/// The digest in hex, or the refusal's name.
std::string content_of(const std::string& json) {
  Parameters parameters;
  EXPECT_FALSE(
      parameters.read("", json, {BodyType::Kind::json}, BodyReading::with_nested_text, {}));
  Digest content;
  const Check refusal = digest_content(parameters, json, {}, content);
  return refusal ? name_of(refusal) : to_hex(content.bytes());
}

TEST(ContentDigest, NestedValuesAreAlikeExactlyWhenTheyAreEqual) {
  const std::vector<std::vector<std::string>> groups = {
      {"1", "1.0", "1e0", "10E-1", "0.01e+2"},
      {"-1", "-1.00"},
      {"0", "-0", "0.0e7"},
      {"10000000", "1e7"},
      {"9007199254740992"},
      {"9007199254740993"},
      {"0.1"},
      {"0.10000000000000000001"},
      {R"("1")", R"("\u0031")"},
      {R"("1.0")"},
      {R"("盐/😀")", R"("\u76D0\/\ud83d\ude00")"},
      {R"("\n")", R"("\u000a")"},
      {R"("\\n")"},
      {R"("a","b")"},
      {R"("b","a")"},
      {R"("a\",\"b")"},
      {R"("a\\","b")"},
      {"true"},
      {R"("true")"},
      {"null"},
      {R"("")"},
      {""},
      {"[]"},
      {"{}"},
      {"[1],2"},
      {"[1,2]"},
      {R"({"a":null})"},
      {R"({"a":1,"b":{"c":[],"d":2}})", R"( { "\u0062" : {"d":2, "c":[ ]}, "a":1 } )"},
      {R"({"a":1,"b":{"c":[]},"d":2})"},
  };
  std::set<std::string> seen;
  for (const auto& group : groups) {
    const std::string content = content_of(concat(R"({"v":[)", group.front(), "]}"));
    EXPECT_EQ(content.size(), 64) << group.front();
    EXPECT_TRUE(seen.insert(content).second) << group.front();
    EXPECT_TRUE(seen.insert(content_of(concat('[', group.front(), ']'))).second) << group.front();
    for (const std::string& value : group) {
      EXPECT_EQ(content_of(concat(R"({"v":[)", value, "]}")), content) << value;
    }
  }
}

TEST(ContentDigest, FieldsThatSignAlikeAreToldApart) {
  std::set<std::string> seen;
  for (const char* json :
       {R"({"a":"1&b=2&b=3"})", R"({"a":"1&b=2","b":"3"})", R"({"a":"1","b":"2&b=3"})"}) {
    EXPECT_TRUE(seen.insert(content_of(json)).second) << json;
  }
}

TEST(ContentDigest, ARepeatedMemberIsAmbiguousAtAnyDepth) {
  EXPECT_EQ(content_of(R"({"v":[[{"x":{"a":1,"b":0,"\u0061":1}}]]})"), "ambiguous_request");
  EXPECT_EQ(content_of(R"([{"a":1,"a":2}])"), "ambiguous_request");
}

}  // namespace
}  // namespace saltgate::testing
