#include "core/schemes/header/content_digest.hpp"

#include <gtest/gtest.h>

#include <set>

#include "core/schemes/header/header_scheme.hpp"
#include "core/support.hpp"
#include "text/encoding.hpp"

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

// Ledgers hold these digests across an upgrade.
TEST(ContentDigest, ItsTextIsFixed) {
  constexpr std::string_view kText =
      R"(n1:v[1.0,-20.0,0,9999999.0,{"a":{"c":null,"d":[],},"b":1.0E7,},])";
  EXPECT_EQ(content_of(R"({"v":[1,-20,-0,9999999,{"b":10000000,"a":{"d":[],"c":null}}]})"),
            to_hex(digest(Algorithm::sha256, std::array{kText}).bytes()));
}

TEST(ContentDigest, IsMadeOnlyOnceTheSignatureHolds) {
  const Directory directory({}, {make_app()}, {{.path = "/a", .level = Level::high}});
  for (const std::string_view secret : {kSecret, std::string_view("wrong")}) {
    SignerOptions options = signing_as("header", true);
    options.secret = Secret(secret);
    const Received request(Signer(options).sign(post("/a", "application/json", R"({"v":[1]})")));
    Verifier verifier;
    verifier.rely_on_issued_content();
    ASSERT_FALSE(verifier.route(directory, request.view));
    const bool holds = secret == kSecret;
    EXPECT_EQ(name_of(verifier.verify(request.view, kNow)), holds ? "ok" : "bad_signature");
    EXPECT_EQ(header_state(verifier.inspection()).content.size != 0, holds);
    EXPECT_EQ(verifier.inspection().parameters.find("v")->value, holds ? "[1]" : "");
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
