#include <gtest/gtest.h>

#include <array>
#include <string>
#include <utility>
#include <vector>

#include "core/schemes/rfc9421/message_signature.hpp"
#include "core/support.hpp"
#include "crypto/ed25519.hpp"
#include "saltgate/guard.hpp"
#include "text/encoding.hpp"

namespace saltgate::testing {
namespace {

using Headers = std::vector<std::pair<std::string, std::string>>;

// The keys and the request of RFC 9421, appendix B.
constexpr std::string_view kSharedSecret =
    "uzvJfB4u3N0Jy4T7NZ75MDVcr8zSTInedJtkgcu46YW4XByzNJjxBdtjUkdJPBtbmHhIDi6pcl8jsasjlTMtDQ==";
constexpr std::string_view kPublicKey =
    "-----BEGIN PUBLIC KEY-----\nMCowBQYDK2VwAyEAJrQLj5P/89iXES9+vFgrIy29clF9CC/oPPsw3c5D0bs=\n"
    "-----END PUBLIC KEY-----\n";
constexpr std::string_view kPrivateKey =
    "-----BEGIN PRIVATE "
    "KEY-----\nMC4CAQAwBQYDK2VwBCIEIJ+DYvh6SEqVTm50DFtMDoQikTmiCqirVv9mWG9qfSnF\n"
    "-----END PRIVATE KEY-----\n";

OutgoingRequest rfc_request() {
  return {"POST",
          "/foo?param=Value&Pet=dog",
          {{"Host", "example.com"},
           {"Date", "Tue, 20 Apr 2021 02:07:55 GMT"},
           {"Content-Type", "application/json"},
           {"Content-Digest",
            "sha-512=:WZDPaVn/7XgHaAy8pmojAkGWoRx2UFChF41A2svX+TaPm+AbwAgBWnrIiYllu7BNNyealdVLvRw"
            "EmTHWXvJwew==:"},
           {"Content-Length", "18"}},
          R"({"hello": "world"})"};
}

std::string base64(std::string_view bytes) {
  std::string text;
  append_base64(text, bytes);
  return text;
}

std::string base_of(const OutgoingRequest& request, std::string_view input) {
  const Received received(request);
  MessageSignature message;
  std::string base;
  const bool fails =
      message.read_input(input, received.view) || message.write_base(received.view, "https", base);
  return fails ? "none" : base;
}

std::string hmac_of(std::string_view base, std::string_view key) {
  return base64(digest(Algorithm::hmac_sha256, std::array{base}, key).bytes());
}

OutgoingRequest covering(std::string_view components, OutgoingRequest request) {
  const std::string input =
      concat("s=(", components, R"();created=1767225600;keyid="app1";nonce="n")");
  const std::string signature = concat("s=:", hmac_of(base_of(request, input), kSecret), ':');
  request.headers.insert(request.headers.end(),
                         {{"Signature-Input", input}, {"Signature", signature}});
  return request;
}

std::string verdict(OutgoingRequest request, bool strict = false) {
  const Directory directory({}, {make_app()},
                            {{.path = "/**", .schemes = {"rfc9421"}, .strict = strict}});
  return verdict_of(directory, std::move(request));
}

TEST(Rfc9421, ReproducesAppendixB25) {
  std::array<char, 64> key{};
  const std::string base = base_of(
      rfc_request(),
      R"(sig-b25=("date" "@authority" "content-type");created=1618884473;keyid="test-shared-secret")");
  EXPECT_EQ(hmac_of(base, decode_base64(kSharedSecret, key).value_or("")),
            "pxcQw6G3AjtMBQjwo8XzkZf/bws5LelbaMk5rGIGtE8=");
}

TEST(Rfc9421, ReproducesAppendixB26) {
  const std::string base =
      base_of(rfc_request(), R"(sig-b26=("date" "@method" "@path" "@authority" "content-type" )"
                             R"("content-length");created=1618884473;keyid="test-key-ed25519")");
  const Digest signature = ed25519::sign(kPrivateKey, base);
  EXPECT_EQ(
      base64(signature.bytes()),
      "wqcAqbmYJ2ji2glfAMaRy4gruYYnx2nEFN2HN6jrnDnQCK1u02Gb04v9EDgwUPiu4A0w6vuQv5lIp5WPpBKRCw==");
  EXPECT_TRUE(ed25519::verify(kPublicKey, base, signature));
  EXPECT_FALSE(ed25519::verify(kPublicKey, base + ' ', signature));
}

TEST(Rfc9421, QueryParametersAreEncodedAfresh) {
  const OutgoingRequest request{"GET", "/p?bar=with+plus~&fa%c3%a7ade%22%3a+=%0a&e"};
  EXPECT_TRUE(base_of(request, R"(s=("@query-param";name="bar" "@query-param";name="e" )"
                               R"("@query-param";name="fa%C3%A7ade%22%3A%20"))")
                  .starts_with("\"@query-param\";name=\"bar\": with%20plus%7E\n"
                               "\"@query-param\";name=\"e\": \n"
                               "\"@query-param\";name=\"fa%C3%A7ade%22%3A%20\": %0A\n"));
}

TEST(Rfc9421, QueryParametersCoverTheQueryOnlyIfAllAreNamed) {
  const auto sent_to = [](std::string target) {
    OutgoingRequest request =
        covering(R"("@method" "@path" "@query-param";name="a")", {"GET", "/p?a=1"});
    request.target = std::move(target);
    return request;
  };
  EXPECT_EQ(verdict(sent_to("/p?a=1")), "ok");
  EXPECT_EQ(verdict(sent_to("/p?a=1"), true), "unsigned_content");
  EXPECT_EQ(verdict(sent_to("/p?a=1&b=2")), "unsigned_content");
  for (const char* target : {"/p?a=2", "/p?a=1&%61=1", "/p?a=1&a", "/p?b=1", "/p"}) {
    EXPECT_EQ(verdict(sent_to(target)), "bad_signature") << target;
  }
}

TEST(Rfc9421, OnlyAStrictRouteNeedsTheTypeCovered) {
  const std::string most = R"("@method" "@target-uri" "content-digest")";
  EXPECT_EQ(verdict(covering(most, rfc_request())), "ok");
  EXPECT_EQ(verdict(covering(most, rfc_request()), true), "unsigned_content");
  EXPECT_EQ(verdict(covering(most + R"( "content-type")", rfc_request()), true), "ok");
}

TEST(Rfc9421, RefusesComponentsThatItDoesNotSupport) {
  for (const char* component :
       {R"("@status")", R"("@signature-params")", R"("date";sf)", R"("date";bs)", R"("Date")",
        R"("@path";req)", R"("@query-param")", R"("@query-param";name=a)", R"("")", "date"}) {
    EXPECT_EQ(verdict(covering(component, rfc_request())), "malformed_request") << component;
  }
}

TEST(Rfc9421, TheUpstreamMustGetWhatWasChecked) {
  const auto with = [](std::string_view name, const Headers& added) {
    OutgoingRequest request = covering(concat(R"("@method" "@path" ")", name, '"'),
                                       {"GET", "/p", {{std::string(name), "7"}}});
    request.headers.insert(request.headers.end(), added.begin(), added.end());
    return verdict(request);
  };
  EXPECT_EQ(with("x-tenant", {{"Connection", "close"}}), "ok");
  EXPECT_EQ(with("x-tenant", {{"X-Tenant", "8"}}), "bad_signature");
  for (const auto& added : Headers{{"Connection", "close, X-TENANT"},
                                   {"X_Tenant", "8"},
                                   {"Signature", "t=:AAAA:"},
                                   {"Signature-Input", "t=()"}}) {
    EXPECT_EQ(with("x-tenant", {added}), "ambiguous_request") << added.first;
  }
  for (const char* name : {"te", "x-forwarded-for", "x_real_ip", "x-sign-app", "x-http-method"}) {
    EXPECT_EQ(with(name, {}), "ambiguous_request") << name;
  }
}

TEST(Rfc9421, ASignedBodyIsStillSearchedForAMethodOverride) {
  const Directory directory({}, {make_app()},
                            {{.path = "/p", .methods = {"POST"}, .schemes = {"rfc9421"}}});
  const auto posting = [&](const char* body) {
    return verdict_of(
        directory,
        Signer(signing_as("rfc9421")).sign(post("/p", "application/x-www-form-urlencoded", body)));
  };
  EXPECT_EQ(posting("a=1"), "ok");
  EXPECT_EQ(posting("_method=DELETE"), "ambiguous_request");
}

TEST(Rfc9421, ManyComponentsAreReadAsFewAre) {
  OutgoingRequest request{.target = "/p?b=2&a=1", .headers = {{"X-Two", "z"}}};
  std::string components = R"("@method" "@path" "@query-param";name="a" "@query-param";name="b")";
  for (int number = 30; number > 0; --number) {
    request.headers.emplace_back("H" + std::to_string(number), std::to_string(number));
    append(components, " \"h", std::to_string(number), '"');
  }
  request.headers.emplace_back("x-two", "a");
  components += R"( "x-two")";
  EXPECT_NE(base_of(request, concat("s=(", components, ')'))
                .find("\"h2\": 2\n\"h1\": 1\n\"x-two\": z, a\n"),
            std::string::npos);
  EXPECT_EQ(verdict(covering(components, request)), "ok");
  for (const auto& [name, value] : {std::pair("X_Two", "b"), std::pair("connection", "H7")}) {
    OutgoingRequest sent = covering(components, request);
    sent.headers.emplace_back(name, value);
    EXPECT_EQ(verdict(sent), "ambiguous_request") << name;
  }
  EXPECT_EQ(verdict(covering(components + R"( "h9")", request)), "malformed_request");
}

TEST(Rfc9421, APrivateKeySignsOnceForAGuardThatHasOnlyThePublicOne) {
  const Guard guard({.routes = {{.path = "/**", .schemes = {"header", "rfc9421"}}},
                     .find_app = [](std::string_view) {
                       return std::make_shared<App>(App{.code = "app1",
                                                        .grants = {{"/**"}},
                                                        .public_key = std::string(kPublicKey)});
                     }});
  const Signer signer({.scheme = "rfc9421", .app = "app1", .private_key = Secret(kPrivateKey)});
  const Received request(signer.sign(post("/p?a=1", "application/xml", "<a/>")));
  EXPECT_EQ(guard.check(request.view).caller().scheme, "rfc9421");
  EXPECT_EQ(guard.check(request.view).refusal().error, Error::replayed);
}

TEST(Rfc9421, TheStandInForAMissingKeyOpensNothing) {
  // Anyone can sign for the base point, whose private scalar is 1.
  OutgoingRequest request = covering(R"("@method" "@path")", {"GET", "/p"});
  request.headers.back().second =
      "s=:WGZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZma73Xj3LbfgSYZnpyNoTZEtGfbI5pgHBaBOzm2yoE0PCw=="
      ":";
  EXPECT_EQ(verdict(request), "bad_signature");
  App holder = make_app();
  holder.public_key = "WGZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmZmY=";
  EXPECT_EQ(verdict_of(Directory({}, {holder}, {{.path = "/p", .schemes = {"rfc9421"}}}), request),
            "ok");
}

TEST(Rfc9421, TheSignerRefusesWhatCannotBeSent) {
  EXPECT_THROW(Signer({.scheme = "rfc9421", .app = "a", .private_key = Secret(kPublicKey)}),
               SigningError);
  EXPECT_THROW(Signer({.scheme = "header", .app = "a", .private_key = Secret(kPrivateKey)}),
               SigningError);
  const Signer chinese({.scheme = "rfc9421", .app = "盐", .secret = Secret(kSecret)});
  EXPECT_THROW(static_cast<void>(chinese.sign({"GET", "/p"})), SigningError);
  const Signer signer(signing_as("rfc9421"));
  EXPECT_THROW(static_cast<void>(signer.sign(signer.sign({"GET", "/p"}))), SigningError);
}

TEST(Ed25519, WeakAndInvalidPublicKeysAreRefused) {
  EXPECT_EQ(ed25519::public_key_problem(kPublicKey).english(), "");
  EXPECT_EQ(ed25519::public_key_problem("JrQLj5P/89iXES9+vFgrIy29clF9CC/oPPsw3c5D0bs=").english(),
            "");
  const std::string zeros(62, '0');
  const std::string ones(60, 'f');
  // Orders 1, 2, 4, 8 and 8; two spellings beyond the prime; and a y that has no x.
  for (const std::string& hex :
       std::vector<std::string>{"01" + zeros, "ec" + ones + "7f", "00" + zeros,
                                "26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc05",
                                "c7176a703d4dd84fba3c0b760d10670f2a2053fa2c39ccc64ec7fd7792ac037a",
                                "ed" + ones + "7f", "ee" + ones + "7f", "02" + zeros}) {
    Digest point = Digest::from_hex(hex);
    for (int sign = 0; sign < 2; ++sign) {
      EXPECT_TRUE(
          ed25519::public_key_problem(base64(point.bytes())).english().starts_with("is not on"))
          << hex;
      point.storage[31] = static_cast<char>(point.storage[31] ^ '\x80');
    }
  }
  EXPECT_TRUE(ed25519::public_key_problem(kPrivateKey).english().starts_with("is a private key"));
  for (const char* text : {"", "AAAA", "ssh-ed25519 AAAA"}) {
    EXPECT_TRUE(ed25519::public_key_problem(text).english().starts_with("is no Ed25519 key"))
        << text;
  }
}

}  // namespace
}  // namespace saltgate::testing
