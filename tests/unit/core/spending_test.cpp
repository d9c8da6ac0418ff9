#include <gtest/gtest.h>

#include "core/support.hpp"
#include "saltgate/guard.hpp"

// A signature that held is spent by its refusal.
namespace saltgate::testing {
namespace {

constexpr std::string_view kFields = "&appId=app1&nonce=n&timestamp=1767225600";

std::string hex(Algorithm algorithm, const std::string& text) {
  return to_hex(digest(algorithm, std::array<std::string_view, 1>{text}).bytes());
}

/// `pairs` is what is signed between the app and the nonce.
OutgoingRequest appid(std::string_view target, std::string_view pairs) {
  const std::string text = concat("appId=app1&", pairs, "&nonce=n&timestamp=1767225600", kSecret);
  return {.target = concat(target, kFields, "&sign=", hex(Algorithm::md5, text))};
}

OutgoingRequest header(std::string_view query, std::string_view pairs) {
  return {.target = concat("/once?", query),
          .headers = {{"Sign-appCode", "app1"},
                      {"Sign-time", "1767225600000"},
                      {"Sign-sign",
                       hex(Algorithm::sm3, concat(pairs, "app1", kSecret, "/once1767225600000"))}}};
}

class Spending : public ::testing::Test {
 protected:
  Spending() { app.grants.push_back({"/forbidden", true}); }

  /// What one guard says to each request in turn.
  std::string verdicts(const std::vector<OutgoingRequest>& requests) {
    const Guard guard(options);
    std::string said;
    for (const OutgoingRequest& request : requests) {
      const Decision decision = guard.check(Received(request).view);
      append(said, said.empty() ? "" : " ", decision ? "ok" : name_of(decision.refusal()));
    }
    return said;
  }

  App app = make_app();
  GuardOptions options{
      .routes = {{.path = "/**", .schemes = {"appid", "accesskey", "rfc9421"}},
                 {.path = "/strict", .schemes = {"appid"}, .strict = true},
                 {.path = "/get", .methods = {"GET"}, .schemes = {"appid"}},
                 {.path = "/once", .with_params = true, .single_use = true, .strict = true}},
      .find_app = [this](std::string_view) { return std::make_shared<App>(app); },
      .clock = [] { return kNow; }};
};

TEST_F(Spending, WhatAStrictRouteRefusedCannotBeSentAsTwoFields) {
  constexpr std::string_view kPairs = "memo=x&money=9";
  EXPECT_EQ(verdicts({appid("/strict?memo=x&money=9", kPairs)}), "ok");
  EXPECT_EQ(verdicts({appid("/strict?memo=x%26money%3D9", kPairs),
                      appid("/strict?memo=x&money=9", kPairs)}),
            "unsigned_content replayed");
  EXPECT_EQ(verdicts({header("memo=x%26money%3D9", kPairs), header(kPairs, kPairs)}),
            "unsigned_content replayed");
}

TEST_F(Spending, NorCanAnAmbiguousName) {
  constexpr std::string_view kPairs = "memo=x&money=9";
  EXPECT_EQ(
      verdicts({appid("/a?memo%3Dx%26money=9", kPairs), appid("/strict?memo=x&money=9", kPairs)}),
      "ambiguous_request replayed");
  EXPECT_EQ(verdicts({header("memo%3Dx%26money=9", kPairs), header(kPairs, kPairs)}),
            "ambiguous_request replayed");
  EXPECT_EQ(verdicts({header("a=&a=1", "a=1"), header("a=1", "a=1")}),
            "ambiguous_request replayed");
}

TEST_F(Spending, WhatWasRefusedOnOnePathCannotBeSentToAnother) {
  EXPECT_EQ(verdicts({appid("/forbidden?b=1", "b=1"), appid("/a?b=1", "b=1")}),
            "path_not_permitted replayed");
  OutgoingRequest overriding = Signer(signing_as("appid")).sign({.target = "/get?_method=PUT"});
  OutgoingRequest moved = overriding;
  moved.target.replace(0, 4, "/a");
  EXPECT_EQ(verdicts({overriding, moved}), "ambiguous_request replayed");
}

TEST_F(Spending, AMessageSignatureThatLeftOutItsBodyCannotBeSentWithoutIt) {
  const OutgoingRequest bare = Signer(signing_as("rfc9421")).sign({"POST", "/a"});
  OutgoingRequest sent = bare;
  sent.body = "only if in stock";
  EXPECT_EQ(verdicts({sent, sent, bare}), "unsigned_content unsigned_content replayed");
}

TEST_F(Spending, AForgerSpendsNothing) {
  EXPECT_EQ(
      verdicts({appid("/a?b%26=1", "b=1"), appid("/forbidden?b=2", "b=1"), appid("/a?b=1", "b=1")}),
      "ambiguous_request bad_signature ok");
  const OutgoingRequest honest = Signer(signing_as("rfc9421")).sign(post("/a", "text/plain", "1"));
  OutgoingRequest changed = honest;
  changed.body = "2";
  EXPECT_EQ(verdicts({changed, honest}), "bad_signature ok");
}

TEST_F(Spending, TheRefusalStandsWhenTheStoreIsFull) {
  options.nonces = memory_nonce_store(1, options.clock);
  EXPECT_EQ(verdicts({appid("/forbidden?b=1", "b=1")}), "path_not_permitted");
}

TEST_F(Spending, ADisabledAppTakesNoRoomFromOthers) {
  app.enabled = false;
  const Directory directory({}, {app}, options.routes);
  const Verification result(directory, appid("/a?b=1", "b=1"));
  EXPECT_EQ(name_of(result.refusal), "app_disabled");
  EXPECT_EQ(std::ranges::count_if(result.verifier.verdict().claims.claims, &Claim::unauthenticated),
            2);

  options.nonces = memory_nonce_store(1, options.clock);
  EXPECT_EQ(verdicts({appid("/a?b=1", "b=1")}), "app_disabled");
  EXPECT_TRUE(options.nonces->claim("another", kNow));
}

TEST_F(Spending, ATimeTooFarAheadIsRememberedForADay) {
  const Directory directory({}, {app}, options.routes);
  const Verification result(directory, appid("/a?m=x%26nonce=b%26timestamp=1777225600",
                                             "m=x&nonce=b&timestamp=1777225600"));
  EXPECT_EQ(name_of(result.refusal), "ambiguous_request");
  EXPECT_EQ(result.verifier.verdict().claims.claims.at(1).expires, kNow + kDay + kNonceWindow);
}

}  // namespace
}  // namespace saltgate::testing
