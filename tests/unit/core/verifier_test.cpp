#include "core/verify/verifier.hpp"

#include <gtest/gtest.h>
#include <map>

#include "core/schemes/declared/signed_response.hpp"
#include "core/schemes/declared/sorted_scheme.hpp"
#include "core/schemes/registry.hpp"
#include "core/support.hpp"

namespace saltgate::testing {
namespace {

OutgoingRequest signed_get(const std::string& scheme, std::string target = "/a") {
  return Signer(signing_as(scheme)).sign({.target = std::move(target)});
}

std::string md5(const std::string& text) {
  return to_hex(digest(Algorithm::md5, std::array<std::string_view, 1>{text}).bytes());
}

TEST(Verifier, EveryLiveSecretVerifiesAndAnEmptyOneNever) {
  App app = make_app();
  app.keys = {{Secret("new")}, {Secret(kSecret), kNow}, {Secret()}};
  const Directory directory({}, {app}, {{"/a", {}, {"accesskey"}}});
  EXPECT_EQ(verdict_of(directory, signed_get("accesskey")), "ok");
  EXPECT_EQ(verdict_of(directory, signed_get("accesskey"), kNow + 1), "bad_signature");
  const std::string query = "AccessKeyId=app1&channelId=app1&nonce=n&timestamp=1767225600000";
  EXPECT_EQ(verdict_of(directory, {.target = concat("/a?", query, "&sign=", md5(query + "&key="))}),
            "bad_signature");
}

TEST(Verifier, OnlyTheLogTellsAnUnknownAppFromAWrongSignature) {
  App other_secret = make_app();
  other_secret.keys = {{Secret("other")}};
  const Directory wrong({}, {other_secret}, {{"/a"}});
  const Directory unknown({}, {}, {{"/a"}});
  const LocalizedRefusal first = *Verification(wrong, signed_get("header")).refusal;
  const LocalizedRefusal second = *Verification(unknown, signed_get("header")).refusal;
  EXPECT_EQ(first.message.english(), second.message.english());
  EXPECT_EQ(first.cause.english(), "wrong signature");
  EXPECT_EQ(second.cause.english(), "unknown app 'app1'");
}

TEST(Verifier, AnAppExpiresAfterItsLastMoment) {
  App app = make_app();
  app.expires = kNow;
  const Directory directory({}, {app}, {{"/a"}});
  EXPECT_EQ(verdict_of(directory, signed_get("header")), "ok");
  EXPECT_EQ(verdict_of(directory, signed_get("header"), kNow + 1), "app_expired");
}

TEST(Verifier, TheFirstSchemeOfferedDecidesAlone) {
  const Directory directory({}, {make_app()}, {{"/a", {}, {"appid", "header", "accesskey"}}});
  for (const char* scheme : {"appid", "header", "accesskey"}) {
    const Verification result(
        directory, Signer(signing_as(scheme)).sign(post("/a", "application/json", "{\"a\":1}")));
    EXPECT_EQ(name_of(result.refusal), "ok");
    EXPECT_EQ(result.verifier.verdict().scheme->traits().name, scheme);
  }
  OutgoingRequest both = signed_get("accesskey");
  both.headers = {{"Sign-sign", "00"}};
  EXPECT_EQ(verdict_of(directory, both), "missing_field");
}

TEST(Verifier, TheAppsFieldDecidesBetweenSchemesThatBothSaySign) {
  const Directory directory({}, {make_app()}, {{"/a", {}, {"accesskey", "header", "appid"}}});
  EXPECT_EQ(verdict_of(directory, signed_get("appid")), "ok");
  EXPECT_EQ(verdict_of(directory, signed_get("header", "/a?sign=1")), "missing_field");
}

TEST(Verifier, SeveralSchemesNeitherHideAFaultNorHoldAnUpload) {
  const Directory directory({}, {make_app()}, {{"/a", {}, {"header", "appid", "accesskey"}}});
  EXPECT_EQ(verdict_of(directory, {.target = "/a?q=100%&appId=a&sign=ab"}), "malformed_request");
  for (const char* type : {"application/octet-stream", "json"}) {
    const Verification upload(directory,
                              Signer(signing_as("accesskey")).sign(post("/a", type, "x")));
    EXPECT_EQ(name_of(upload.refusal), "ok");
    EXPECT_FALSE(upload.verifier.verdict().needs_body);
  }
}

TEST(Verifier, ANonceThatTheResponseCannotRepeatIsRefusedFirst) {
  SignerOptions options = signing_as("appid");
  options.nonce = [] { return "\xff"; };
  EXPECT_EQ(verdict_of(Directory({}, {make_app()}, {{"/a", {}, {"appid"}}}),
                       Signer(options).sign({.target = "/a"})),
            "malformed_request");
}

TEST(Verifier, ABodyIsAskedForOnlyWhereItIsSigned) {
  const Directory directory({}, {make_app()}, {{"/a", {}, {"header", "accesskey"}}});
  const auto needs_body = [&](const char* scheme, const char* type) {
    const Verification result(directory, Signer(signing_as(scheme)).sign(post("/a", type, "a=1")));
    EXPECT_EQ(name_of(result.refusal), "ok");
    return result.verifier.verdict().needs_body;
  };
  EXPECT_FALSE(needs_body("header", kForm));
  EXPECT_FALSE(needs_body("accesskey", "application/json"));
  EXPECT_TRUE(needs_body("accesskey", kForm));
}

TEST(Verifier, ClaimsOutliveTheLongestWindowOfAnyRoute) {
  const Directory directory(
      {}, {make_app()},
      {{"/a", {}, {"appid"}}, {.path = "/b", .schemes = {"appid"}, .ttl = kHour}});
  const Verification result(directory, signed_get("appid"));
  const std::vector<Claim>& claims = result.verifier.verdict().claims.claims;
  ASSERT_EQ(claims.size(), 2);
  EXPECT_EQ(claims[0].key, "n1");
  EXPECT_EQ(claims[0].expires, kNow + kHour);
  EXPECT_EQ(claims[1].kind, Claim::Kind::use_signature);
  EXPECT_EQ(claims[1].key.size(), 16);
}

TEST(Verifier, KeepsDecodedTextButNoLongStringToSign) {
  const Directory directory({}, {make_app()}, {{"/a", {}, {"accesskey"}}});
  const auto held_after = [&](char letter) {
    const Verification result(directory,
                              Signer(signing_as("accesskey"))
                                  .sign(post("/a", kForm, "a=" + std::string(100'000, letter))));
    EXPECT_EQ(name_of(result.refusal), "ok");
    return result.verifier.held_bytes();
  };
  EXPECT_LT(held_after('x'), 10'000U);
  EXPECT_NEAR(static_cast<double>(held_after('+')), 105'000, 5'000);
}

TEST(Verifier, CountsWhatASchemeKeeps) {
  const Directory directory({}, {make_app()}, {{"/a", {}, {"rfc9421"}}});
  OutgoingRequest request = Signer(signing_as("rfc9421")).sign({.target = "/a"});
  const std::size_t usual = Verification(directory, request).verifier.held_bytes();
  request.headers.back().second += concat(", other=\"", std::string(8000, 'x'), '"');
  const Verification padded(directory, request);
  EXPECT_EQ(name_of(padded.refusal), "ok");
  EXPECT_GT(padded.verifier.held_bytes(), usual + 8000);
}

TEST(Access, HasTheRulesOfChannelsGrantsAndFrontEnds) {
  const auto access = [](const App& app, std::string_view channel) {
    const Directory directory({}, {app},
                              {{.path = "/a", .schemes = {"accesskey"}, .level = Level::backend}});
    const RouteRule& rule = directory.rules().front();
    RequestPath path;
    EXPECT_FALSE(path.read("/a"));
    return name_of(check_access(directory, directory.callers().front(), rule, *rule.schemes.front(),
                                path, channel, kNow));
  };
  App app = make_app();
  EXPECT_EQ(access(app, "app1"), "ok");
  EXPECT_EQ(access(app, ""), "ok");
  EXPECT_EQ(access(app, "other"), "channel_mismatch");
  EXPECT_EQ(access(make_app("app1", "/b"), "app1"), "path_not_permitted");
  app.front_end = true;
  EXPECT_EQ(access(app, "app1"), "path_not_permitted");
  app.enabled = false;
  EXPECT_EQ(access(app, "other"), "app_disabled");
}

TEST(Schemes, EachWarningHasARankOfItsOwn) {
  const SchemeTable table({});
  std::map<int, std::string_view> names;
  std::map<std::string_view, int> ranks;
  for (const Scheme* scheme : table.all()) {
    for (const Weakness& each :
         scheme->weaknesses(RouteRule({"/a", {}, {scheme->traits().name}}, {}))) {
      EXPECT_EQ(names.emplace(each.rank, each.name).first->second, each.name);
      EXPECT_EQ(ranks.emplace(each.name, each.rank).first->second, each.rank);
    }
  }
  EXPECT_GE(names.size(), 11U);
}

TEST(Verifier, ANonceIsAtMost128Bytes) {
  const Directory directory({}, {make_app()}, {{"/a", {}, {"accesskey"}}});
  SignerOptions options = signing_as("accesskey");
  options.nonce = [] { return std::string(128, 'n'); };
  OutgoingRequest request = Signer(options).sign({.target = "/a"});
  EXPECT_EQ(verdict_of(directory, request), "ok");
  request.target.insert(request.target.find("nnn"), "n");
  EXPECT_EQ(verdict_of(directory, request), "malformed_request");
}

TEST(Verifier, WhatOnlyPhpLeavesOutCannotShadowOrPassAStrictRoute) {
  const Directory directory(
      {}, {make_app()},
      {{"/a", {}, {"appid"}}, {.path = "/s", .schemes = {"appid"}, .strict = true}});
  const std::string fields = "appId=app1&nonce=n&timestamp=1767225600&z=1";
  const std::string query = concat("?sign=", md5(concat(fields, kSecret)), '&', fields);
  EXPECT_EQ(verdict_of(directory, {.target = "/s" + query + "&e="}), "ok");
  EXPECT_EQ(verdict_of(directory, {.target = "/a" + query + "&z=0"}), "ambiguous_request");
  EXPECT_EQ(verdict_of(directory, {.target = "/a" + query + "%26"}), "ok");
  EXPECT_EQ(verdict_of(directory, {.target = "/s" + query + "%26"}), "unsigned_content");
}

TEST(Verifier, EveryCutOfOneStringIsRememberedUntilItsLastTimeHasPassed) {
  const Directory directory({}, {make_app()}, {{"/a", {}, {"appid"}}});
  const std::string sign = md5(concat(
      "appId=app1&m=x&nonce=b&timestamp=1767229200&u=&nonce=a&timestamp=1767225600", kSecret));
  const auto expiry = [&](std::string_view query, Millis now) {
    const OutgoingRequest request{.target = concat("/a?appId=app1&sign=", sign, query)};
    const Verification verification(directory, request, now);
    EXPECT_FALSE(verification.refusal);
    return verification.verifier.verdict().claims.claims.at(1).expires;
  };
  const Millis later = kNow + 60 * kMinute;
  EXPECT_EQ(expiry("&m=x%26nonce=b%26timestamp=1767229200%26u=&nonce=a&timestamp=1767225600", kNow),
            later + kNonceWindow);
  EXPECT_EQ(expiry("&m=x&nonce=b&timestamp=1767229200&u=%26nonce=a%26timestamp=1767225600", later),
            later + kNonceWindow);
}

TEST(Verifier, AValueMayNotLetTheStringBeCutAtATimeOverADayAhead) {
  const Directory directory({}, {make_app()}, {{"/a", {}, {"appid"}}});
  // In order, with '|' for each '&' inside a value.
  const auto verdict = [&](std::string_view fields) {
    std::string text = concat("appId=app1&", fields);
    std::string query;
    for (char& letter : text) {
      query += letter == '|' ? "%26" : std::string(1, letter);
      letter = letter == '|' ? '&' : letter;
    }
    return verdict_of(directory,
                      {.target = concat("/a?", query, "&sign=", md5(concat(text, kSecret)))});
  };
  for (const char* cuttable : {
           "nonce=n&p=x|timestamp=1767312001|u=&timestamp=1767225600",
           "nonce=n&p=1&timestamp=1767225600&u=x|timestamp=1767312001",
           "nonce=n&timestamp=1767225600&u=x|nonce=b|timestamp=1767312001",
           "m=x|nonce=b|timestamp=1767312001|u=&nonce=n&timestamp=1767225600",
       }) {
    EXPECT_EQ(verdict(cuttable), "ambiguous_request") << cuttable;
  }
  for (const char* harmless : {
           "nonce=n&timestamp=1767225600&u=x|timestamp=1767312001",
           "m=x|timestamp=1767312001&nonce=n&timestamp=1767225600",
           "nonce=n&p=x|timestamp=1767312000&timestamp=1767225600",
           "nonce=n&p=x|timestamp=1767312001000&timestamp=1767225600",
           "nonce=n&p=x|timestamp=1000000000&timestamp=1767225600",
           "nonce=n&p=x|xtimestamp=1767312001&timestamp=1767225600",
           "nonce=n&p=x|timestamp=176731200x&timestamp=1767225600",
       }) {
    EXPECT_EQ(verdict(harmless), "ok") << harmless;
  }
}

/// `members` are sent, and `pairs` is what is signed for them.
OutgoingRequest appid_json(std::string path, std::string_view members, std::string_view pairs) {
  const std::string sign =
      md5(concat("appId=app1&", pairs, "&nonce=n&timestamp=1767225600", kSecret));
  return post(std::move(path), "application/json",
              concat('{', members, R"(,"appId":"app1","nonce":"n","timestamp":1767225600,"sign":")",
                     sign, "\"}"));
}

TEST(Verifier, NodeSignsAnArrayOfScalarsJoinedByCommas) {
  const Directory directory(
      {}, {make_app()},
      {{"/a", {}, {"appid"}}, {.path = "/s", .schemes = {"appid"}, .strict = true}});
  const auto verdict = [&](std::string_view members, std::string_view pairs) {
    return verdict_of(directory, appid_json("/a", members, pairs));
  };
  EXPECT_EQ(verdict(R"("ids":[1,2])", "ids=1,2"), "ok");
  EXPECT_EQ(verdict(R"("c":[null,"a\n\u4e2d",true,1.5,""],"b":[],"d":{"x":[1]})",
                    "b=&c=,a\n中,true,1.5,"),
            "ok");
  EXPECT_EQ(verdict(R"("b":1,"ids":[1,2])", "b=1"), "ok");
  EXPECT_EQ(verdict(R"("ids":[1,3])", "ids=1,2"), "bad_signature");
  EXPECT_EQ(verdict(R"("ids":[1,2],"more":[3])", "ids=1,2"), "bad_signature");
  for (const char* deeper : {R"("ids":[1,[2]])", R"("ids":[[1],2])", R"("ids":[1,2,{}])"}) {
    EXPECT_EQ(verdict(deeper, "ids=1,2"), "bad_signature") << deeper;
  }
  EXPECT_EQ(verdict_of(directory, appid_json("/s", R"("ids":[1,2])", "ids=1,2")),
            "unsigned_content");
}

TEST(Verifier, ALaterTimeCannotHideInAnArray) {
  const Directory directory({}, {make_app()}, {{"/a", {}, {"appid"}}});
  const auto hiding = [](std::string_view time) {
    const std::string value = concat("x&nonce=b&timestamp=", time);
    return appid_json("/a", concat(R"("m":[")", value, "\"]"), "m=" + value);
  };
  const Verification soon(directory, hiding("1767229200"));
  EXPECT_EQ(name_of(soon.refusal), "ok");
  EXPECT_EQ(soon.verifier.verdict().claims.claims.at(1).expires, kNow + kHour + kNonceWindow);
  EXPECT_EQ(verdict_of(directory, hiding("1777229200")), "ambiguous_request");
}

TEST(Verifier, ThePlainFormulaNeedsItsPathUnlessTheOperatorSaysOtherwise) {
  const auto signature =
      digest(Algorithm::sha256, std::array<std::string_view, 3>{"app1", kSecret, "1767225600000"});
  const OutgoingRequest request{.target = "/a",
                                .headers = {{"Sign-appCode", "app1"},
                                            {"Sign-time", "1767225600000"},
                                            {"Sign-sign", to_hex(signature.bytes())}}};
  EXPECT_EQ(verdict_of(Directory({}, {make_app()}, {{"/a"}}), request), "bad_signature");
  EXPECT_EQ(verdict_of(Directory({.path_optional = true}, {make_app()}, {{"/a"}}), request), "ok");
}

TEST(Verifier, SignedTextIsNotGoodOnAPathThatDecodesToIt) {
  const Directory directory({}, {make_app()}, {{"/**"}});
  OutgoingRequest request = signed_get("header", "/a%62");
  EXPECT_EQ(verdict_of(directory, request), "ok");
  request.target = "/a%2562";
  EXPECT_EQ(verdict_of(directory, request), "path_mismatch");
}

TEST(Verifier, MethodOverridesAreRefusedWhereRoutesDifferByMethod) {
  const Directory directory(
      {}, {make_app()},
      {{"/a", {"POST"}, {"none"}}, {"/b", {"POST"}, {"appid"}}, {"/c", {}, {"none"}}});
  EXPECT_EQ(verdict_of(directory, {"POST", "/a?x=1&_method"}), "ambiguous_request");
  EXPECT_EQ(verdict_of(directory, {"POST", "/c?_method=DELETE"}), "ok");
  EXPECT_EQ(
      verdict_of(directory, Signer(signing_as("appid")).sign(post("/b", kForm, "_method=PUT"))),
      "ambiguous_request");
  EXPECT_EQ(
      verdict_of(directory,
                 Signer(signing_as("appid")).sign(post("/b", "", R"({"n":["&_method=PUT&"]})"))),
      "ambiguous_request");
  EXPECT_TRUE(Verification(directory, post("/a", kForm, "x=1")).verifier.verdict().watch_body);
}

TEST(Signer, RefusesWhatTheGatewayWouldRefuse) {
  const Signer signer(signing_as("appid"));
  EXPECT_THROW((void)signer.sign({.target = "/a?nonce=mine"}), SigningError);
  EXPECT_THROW(
      (void)signer.sign(post("/a", "application/x-www-form-urlencoded", "sign=?&signature=?")),
      SigningError);
  EXPECT_THROW((void)Signer(signing_as("accesskey")).sign({.target = "/a?sign=4&signature="}),
               SigningError);
  EXPECT_THROW((void)signer.sign({.target = "/a/../b"}), SigningError);
  EXPECT_THROW((void)signer.sign(post("/a", "application/json", "{")), SigningError);
  EXPECT_THROW(Signer({.app = "app1"}), SigningError);
}

std::string respond(int status, std::string_view body) {
  const ResponseKey key{kSecret, Algorithm::md5, "n1", &appid_scheme().rule().dialects.front()};
  const std::string signed_body = sign_response(key, status, body).value();
  EXPECT_TRUE(Signer(signing_as("appid")).verify_response(signed_get("appid"), signed_body));
  return signed_body.substr(0, signed_body.rfind(",\"sign\""));
}

TEST(SignedResponse, KeepsAnEnvelopeAndWrapsAnythingElse) {
  EXPECT_EQ(
      respond(200, R"({"code":200,"sign":"x","data":{"p":1.50},"f":0.10,"n":null,"ok":true})"),
      R"({"code":0,"data":"{\"p\":1.50}","f":"0.10","n":null,"ok":true,"nonce":"n1")");
  EXPECT_EQ(respond(404, "gone"), R"({"code":404,"msg":"error","data":"gone","nonce":"n1")");
  EXPECT_EQ(respond(201, R"({"code":"7"})"),
            R"({"code":0,"msg":"ok","data":"{\"code\":\"7\"}","nonce":"n1")");
}

TEST(SignedResponse, AChangedOrForeignResponseFails) {
  const Signer signer(signing_as("appid"));
  const OutgoingRequest sent = signed_get("appid");
  ResponseKey key{kSecret, Algorithm::md5, "n1", &appid_scheme().rule().dialects.front()};
  const std::string good = sign_response(key, 200, "paid").value();
  EXPECT_FALSE(signer.verify_response(sent, std::string(good).replace(good.find("paid"), 1, "l")));
  EXPECT_FALSE(signer.verify_response(sent, std::string(good).insert(1, "\"extra\":{},")));
  EXPECT_FALSE(sign_response(key, 200, "\xff"));
  key.nonce = "n2";
  EXPECT_FALSE(signer.verify_response(sent, sign_response(key, 200, "paid").value()));
}

}  // namespace
}  // namespace saltgate::testing
