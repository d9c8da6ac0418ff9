#include <gtest/gtest.h>

#include "core/schemes/declared/declaration.hpp"
#include "core/support.hpp"
#include "saltgate/guard.hpp"

namespace saltgate::testing {
namespace {

class Declared : public ::testing::Test {
 protected:
  [[nodiscard]] Guard guard(bool strict = false) const {
    return Guard({.policy = {.schemes = {scheme}},
                  .routes = {{.path = "/**", .schemes = {"header", "own"}, .strict = strict}},
                  .find_app = [this](std::string_view) { return std::make_shared<App>(app); },
                  .clock = [] { return kNow; }});
  }

  [[nodiscard]] OutgoingRequest sign(OutgoingRequest request, std::string nonce = "n1") const {
    SignerOptions options = signing_as("own");
    options.schemes = {scheme};
    options.nonce = [&] { return nonce; };
    return Signer(options).sign(std::move(request));
  }

  static std::string verdict(const Guard& guard, OutgoingRequest sent) {
    const Decision decision = guard.check(Received(std::move(sent)).view);
    return decision ? "ok" : name_of(decision.refusal());
  }

  /// Of a request with these parameters and a wrong signature.
  [[nodiscard]] std::string unsigned_verdict(std::string_view start) const {
    return verdict(guard(), {.target = concat(start, "&id=app1&sig=00&ts=", seconds)});
  }

  DeclaredScheme scheme{.name = "own",
                        .fields = {"id", "ts", "n", "sig"},
                        .text_template = "{params}&key={secret}",
                        .algorithm = Algorithm::sha256};
  App app = make_app();
  std::string seconds = std::to_string(kNow / kSecond);
};

TEST_F(Declared, TheLibrarySignsAndChecksEveryAlgorithmOutputAndCarrier) {
  scheme.fields_in_params = true;
  scheme.encode = DeclaredScheme::Encode::form;
  for (int kind = 0; kind < 40; ++kind) {
    scheme.algorithm = static_cast<Algorithm>(kind / 4);
    scheme.output = static_cast<DeclaredScheme::Output>(kind % 2);
    scheme.carrier = static_cast<DeclaredScheme::Carrier>(kind / 2 % 2);
    const Guard checker = guard(true);
    OutgoingRequest sent = sign(post("/a?q=a+b", "application/json", R"({"z":1})"));
    EXPECT_EQ(verdict(checker, sent), "ok") << kind;
    EXPECT_EQ(verdict(checker, sent), "replayed") << kind;
    sent.body = R"({"z":2})";
    EXPECT_EQ(verdict(checker, sent), "bad_signature") << kind;
  }
}

TEST_F(Declared, HeaderFieldsAreSortedInOnlyWhenAsked) {
  scheme.carrier = DeclaredScheme::Carrier::headers;
  EXPECT_THROW(rule_of(scheme), std::invalid_argument);
  scheme.fields_in_params = true;
  OutgoingRequest sent = sign({.target = "/a?m=1&z=2"});
  const std::string text =
      concat("id=app1&m=1&n=n1&ts=", seconds, "&z=2&key=", app.keys[0].secret.reveal());
  EXPECT_EQ(sent.headers.back().second,
            to_hex(digest(Algorithm::sha256, std::array{std::string_view(text)}).bytes()));
  sent.target += "&n=other";
  EXPECT_EQ(verdict(guard(), sent), "ambiguous_request");
}

TEST_F(Declared, ANonceThatWouldNotBeSignedIsRefused) {
  EXPECT_EQ(unsigned_verdict("/a?n=0"), "bad_signature");
  scheme.skip = DeclaredScheme::Skip::falsy;
  EXPECT_EQ(unsigned_verdict("/a?n=0"), "missing_field");
}

TEST_F(Declared, AHashThatCouldBeExtendedTakesNoZeroByte) {
  EXPECT_EQ(unsigned_verdict("/a?n=1&z=%80%00"), "bad_signature");
  scheme.text_template = "{secret}{params}";
  EXPECT_EQ(unsigned_verdict("/a?n=1&z=%80%00"), "ambiguous_request");
  scheme.algorithm = Algorithm::hmac_sha256;
  EXPECT_EQ(unsigned_verdict("/a?n=1&z=%80%00"), "bad_signature");
}

TEST_F(Declared, OnlyAnEarlierTimeThatReadsAsTheFieldIsRefused) {
  EXPECT_EQ(unsigned_verdict("/a?n=1&u=%26ts%3D1000000000"), "ambiguous_request");
  EXPECT_EQ(unsigned_verdict("/a?n=1&u=%26ts%3D9000000000"), "bad_signature");
  EXPECT_EQ(unsigned_verdict("/a?n=1&start_ts=1000000000"), "bad_signature");
}

// Comparing it at every place in the string would take quadratic time.
TEST_F(Declared, ATimeOfAnyLengthIsNotSearchedFor) {
  seconds = std::string(19, '9');
  EXPECT_EQ(unsigned_verdict("/a?n=1&u=%26ts%3D" + std::string(19, '1')), "bad_timestamp");
}

TEST_F(Declared, TheTimeMustNotBeAbleToMove) {
  scheme.carrier = DeclaredScheme::Carrier::headers;
  for (const char* text : {"{app}{time}{nonce}{params}{secret}", "{params}{nonce}{time}{secret}",
                           "{nonce}|{time}{params}{secret}", "{params}t={time}{nonce}{secret}"}) {
    scheme.text_template = text;
    EXPECT_EQ(verdict(guard(), sign({.target = "/a?b=1000000000"})), "ok") << text;
  }
  scheme.text_template = "{nonce}{time}{params}{secret}";
  EXPECT_THROW(rule_of(scheme), std::invalid_argument);
}

TEST_F(Declared, APartMayNotHoldTheSeparatorBesideIt) {
  scheme.text_template = "{path}:{params}{secret}";
  EXPECT_EQ(unsigned_verdict("/a:b?n=1"), "ambiguous_request");
  scheme.pair = "{name}|{value}";
  scheme.join = "|";
  EXPECT_EQ(unsigned_verdict("/a?n=1%7Co"), "ambiguous_request");
  EXPECT_EQ(unsigned_verdict("/a?n=1&a%7Cb=1"), "ambiguous_request");
  EXPECT_EQ(verdict(guard(true), sign({.target = "/a?b=1%7C2"})), "unsigned_content");
  EXPECT_EQ(verdict(guard(true), sign({.target = "/a?b=1%262%3D"})), "ok");
}

TEST_F(Declared, AStrictRouteRefusesWhatTheTemplateLeavesOut) {
  scheme.text_template = "{time}.{nonce}.{secret}";
  EXPECT_THROW(static_cast<void>(guard(true)), std::invalid_argument);
  scheme.text_template = "{time}.{nonce}.{body-sha256}{secret}";
  EXPECT_EQ(verdict(guard(true), sign(post("/a", "application/json", "[1]"))), "ok");
  EXPECT_EQ(verdict(guard(true), sign({.target = "/a?b=1"})), "unsigned_content");
  scheme.text_template = "{params}{secret}";
  EXPECT_EQ(verdict(guard(true), sign(post("/a", "application/json", R"({"a":[1]})"))),
            "unsigned_content");
  scheme.body_params = DeclaredScheme::BodyParams::none;
  EXPECT_EQ(verdict(guard(true), sign(post("/a", "application/json", "{}"))), "unsigned_content");
}

TEST_F(Declared, AFrontEndAppCannotUseARuleThatTheIssuerWouldSignFor) {
  app.front_end = true;
  EXPECT_EQ(verdict(guard(), sign({.target = "/a"})), "ok");
  scheme.text_template = "{params}{app}{secret}{path}{time}";
  EXPECT_EQ(verdict(guard(), sign({.target = "/a"})), "path_not_permitted");
}

TEST_F(Declared, Base64MayHaveABarePlusInAQuery) {
  scheme.output = DeclaredScheme::Output::base64;
  OutgoingRequest sent;
  for (int nonce = 1; sent.target.find("%2B") == std::string::npos; ++nonce) {
    sent = sign({.target = "/a"}, std::to_string(nonce));
  }
  sent.target.replace(sent.target.find("%2B"), 3, "+");
  EXPECT_EQ(verdict(guard(), sent), "ok");
}

TEST(Base64Signature, HasOneSpelling) {
  EXPECT_EQ(Digest::from_base64("+/8=").bytes(), "\xFB\xFF");
  for (const char* other : {"+/9=", "+/8", "-_8=", " +/8=", "+/8=\n", "====", "+/8=+/8="}) {
    EXPECT_EQ(Digest::from_base64(other).size, 0) << other;
  }
  EXPECT_EQ(Digest::from_base64(std::string(88, 'A')).size, 0);
}

}  // namespace
}  // namespace saltgate::testing
