#include <gtest/gtest.h>

#include <boost/json/parse.hpp>
#include <boost/json/serialize.hpp>
#include <fstream>
#include <sstream>

#include "core/issue/issuer.hpp"
#include "core/schemes/declared/signed_response.hpp"
#include "core/schemes/declared/sorted_scheme.hpp"
#include "core/schemes/header/header_scheme.hpp"
#include "core/support.hpp"
#include "core/verify/refusal_text.hpp"
#include "saltgate/guard.hpp"

namespace saltgate::testing {
namespace {

namespace json = boost::json;

json::value load(const std::string& name) {
  std::stringstream text;
  text << std::ifstream(SALTGATE_TESTS_DIR "/vectors/" + name).rdbuf();
  return json::parse(text.str());
}

std::string text_of(const json::value& value) {
  return value.is_string() ? std::string(value.as_string()) : json::serialize(value);
}

std::string member(const json::value& object, std::string_view name) {
  const json::value* found = object.as_object().if_contains(name);
  return found == nullptr ? "" : text_of(*found);
}

App app_of(const json::value& declared) {
  App app{
      .code = member(declared, "app-code"),
      .keys = {{Secret(member(declared, "secret-key"))}},
      .grants = {{member(declared, "permit-paths")}, {member(declared, "forbidden-paths"), true}},
      .enabled = member(declared, "enabled") != "false",
      .channel_id = member(declared, "channel-id"),
      .front_end = member(declared, "front-end") == "true"};
  app.algorithm = parse_algorithm(member(declared, "algorithm")).value_or(app.algorithm);
  app.public_key = member(declared, "public-key");
  return app;
}

Route route_of(const json::value& declared) {
  const bool reusable = member(declared, "single-use") == "false";
  return {.path = member(declared, "path"),
          .schemes = {member(declared, "scheme")},
          .level = member(declared, "level") == "backend" ? Level::backend : Level::basic,
          .with_params = member(declared, "with-params") == "true",
          .single_use = reusable ? std::optional(false) : std::nullopt,
          .strict = member(declared, "strict") == "true"};
}

OutgoingRequest request_of(const json::value& sent) {
  OutgoingRequest request{member(sent, "method"), member(sent, "target"), {}, member(sent, "body")};
  for (const json::value& header : sent.at("headers").as_array()) {
    request.headers.emplace_back(text_of(header.at(0)), text_of(header.at(1)));
  }
  return request;
}

template <typename Parts>
std::string joined(const Parts& parts) {
  std::string whole;
  for (const std::string_view part : parts) {
    whole += part;
  }
  return whole;
}

TEST(Vectors, EveryRequestGetsItsVerdict) {
  const json::array vectors = load("verify.json").as_array();
  ASSERT_GE(vectors.size(), 102);
  for (const json::value& vector : vectors) {
    SCOPED_TRACE(member(vector, "name"));
    const Directory directory({}, {app_of(vector.at("app"))}, {route_of(vector.at("route"))});
    const Verification result(directory, request_of(vector.at("request")),
                              vector.at("now").as_int64());
    EXPECT_EQ(name_of(result.refusal), member(vector, "expect"));
    if (result.refusal) {
      EXPECT_EQ((result.refusal->message.english() + result.refusal->cause.english()).find(kSecret),
                std::string::npos);
    } else {
      EXPECT_TRUE(member(vector, "client_signed").starts_with(result.verifier.inspection().pairs));
    }
  }
}

TEST(Vectors, EveryRefusalIsGivenInChinese) {
  const json::array vectors = load("verify.json").as_array();
  std::size_t refused = 0;
  for (const json::value& vector : vectors) {
    const Directory directory({}, {app_of(vector.at("app"))}, {route_of(vector.at("route"))});
    const Verification result(directory, request_of(vector.at("request")),
                              vector.at("now").as_int64());
    if (result.refusal) {
      ++refused;
      std::string body;
      write_refusal(body, *result.refusal, nullptr, "null", Language::zh);
      const json::value answer = json::parse(body);
      EXPECT_EQ(member(answer, "error"), member(vector, "expect"));
      EXPECT_TRUE(member(answer, "message").ends_with("。")) << body;
    }
  }
  EXPECT_GE(refused, 40);
}

TEST(Vectors, TheGuardGivesTheSameVerdicts) {
  const json::array vectors = load("verify.json").as_array();
  ASSERT_GE(vectors.size(), 102);
  for (const json::value& vector : vectors) {
    SCOPED_TRACE(member(vector, "name"));
    const Guard guard(
        {.routes = {route_of(vector.at("route"))},
         .find_app =
             [&](std::string_view) { return std::make_shared<App>(app_of(vector.at("app"))); },
         .clock = [&] { return vector.at("now").as_int64(); }});
    const Decision decision = guard.check(Received(request_of(vector.at("request"))).view);
    EXPECT_EQ(decision ? "ok" : name_of(decision.refusal()), member(vector, "expect"));
  }
}

/// A vector's parameters with its signing fields, sorted.
std::vector<Parameter> parameters_of(const json::value& vector, const SortedRule* rule,
                                     TextArena& arena) {
  std::vector<Parameter> parameters;
  if (const json::value* pairs = vector.as_object().if_contains("params")) {
    for (const json::value& pair : pairs->as_array()) {
      const json::value& value = pair.at(1);
      const auto kind = value.is_number() ? Parameter::Kind::number : Parameter::Kind::text;
      parameters.push_back({pair.at(0).as_string(), arena.keep(text_of(value)),
                            value.is_null() ? Parameter::Kind::null : kind});
    }
  }
  if (rule != nullptr) {
    const SortedRule::Fields& names = rule->fields;
    for (const auto& [name, key] :
         {std::pair(&names.app, "app"), std::pair(&names.time, "time"),
          std::pair(&names.nonce, "nonce"), std::pair(&names.channel, "channel")}) {
      if (!member(vector, key).empty()) {
        parameters.push_back({*name, arena.keep(member(vector, key))});
      }
    }
  }
  std::uint32_t position = 0;
  for (Parameter& parameter : parameters) {
    parameter.position = position++;
  }
  std::ranges::sort(parameters, {},
                    [](const Parameter& p) { return std::pair(p.name, p.position); });
  return parameters;
}

TEST(Vectors, EveryStringToSignAndSignatureIsReproduced) {
  const json::array vectors = load("sign.json").as_array();
  ASSERT_GE(vectors.size(), 14);
  for (const json::value& vector : vectors) {
    SCOPED_TRACE(member(vector, "name"));
    const std::string scheme = member(vector, "scheme");
    const std::string secret = member(vector, "secret");
    const std::string app = member(vector, "app");
    const std::string path = member(vector, "path");
    const std::string time = member(vector, "time");
    const Algorithm algorithm = parse_algorithm(member(vector, "algorithm")).value();
    TextArena arena;
    std::string pairs;
    std::string signature;
    if (scheme == "dynamic-salt") {
      signature =
          to_hex(dynamic_salt(algorithm, {app, path, time, member(vector, "fixed_salt")}).bytes());
    } else if (scheme == "rfc9421") {
      const Signer signer({.scheme = scheme,
                           .app = app,
                           .secret = Secret(secret),
                           .clock = [&] { return vector.at("time").as_int64() * kSecond; },
                           .nonce = [&] { return member(vector, "nonce"); }});
      OutgoingRequest wanted = request_of(vector.at("request"));
      const OutgoingRequest sent = signer.sign(wanted);
      for (const json::value& header : vector.at("added_headers").as_array()) {
        wanted.headers.emplace_back(text_of(header.at(0)), text_of(header.at(1)));
      }
      EXPECT_EQ(sent.headers, wanted.headers);
      signature = trim(sent.headers.back().second.substr(5), ":");
    } else if (scheme == "header") {
      write_pairs(pairs, parameters_of(vector, nullptr, arena), kHeaderDialect);
      const auto message = header_message(pairs, {.app = app, .time = time, .path = path}, secret);
      EXPECT_EQ(joined(message), member(vector, "string_to_sign"));
      signature = to_hex(digest(algorithm, message).bytes());
    } else {
      const SortedScheme& sorted = scheme == "accesskey" ? accesskey_scheme() : appid_scheme();
      const Dialect& dialect = sorted.rule().dialects.at(member(vector, "family") == "php" ? 1 : 0);
      const std::vector<Parameter> parameters = parameters_of(vector, &sorted.rule(), arena);
      write_pairs(pairs, parameters, dialect);
      EXPECT_EQ(joined(sorted.message(pairs, secret)), member(vector, "string_to_sign"));
      signature = to_hex(digest(algorithm, sorted.message(pairs, secret), secret).bytes(),
                         dialect.upper_case_hex);
      if (scheme == "appid-response") {
        const auto body = sign_response({secret, algorithm, "n1", &dialect}, 200, R"({"id":1})");
        EXPECT_EQ(member(json::parse(body.value()), "sign"), member(vector, "signature"));
      }
    }
    EXPECT_EQ(signature, member(vector, "signature"));
  }
}

TEST(Vectors, PatternsMatchAsSpringDoes) {
  const json::value vectors = load("paths.json");
  const json::object& matches = vectors.at("matches").as_object();
  ASSERT_GE(matches.size(), 16);
  for (const auto& [pattern, expected] : matches) {
    const Directory directory({}, {make_app("app1", pattern)}, {});
    for (const json::value& text : vectors.at("paths").as_array()) {
      SCOPED_TRACE(concat(std::string_view(pattern), " against ", text_of(text)));
      const bool wanted = std::ranges::count(expected.as_array(), text) != 0;
      RequestPath path;
      ASSERT_FALSE(path.read(text.as_string()));
      EXPECT_EQ(Pattern(pattern).matches(path.decoded()), wanted);
      EXPECT_EQ(directory.permits(*directory.find_caller("app1"), path, kNow), wanted);
    }
  }
}

}  // namespace
}  // namespace saltgate::testing
