#include "saltgate/guard.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <thread>

#include "core/support.hpp"
#include "model/fields.hpp"

namespace saltgate::testing {
namespace {

class GuardTest : public ::testing::Test {
 protected:
  static Decision check(const Guard& guard, OutgoingRequest sent) {
    return guard.check(Received(std::move(sent)).view);
  }

  static std::string verdict(const Guard& guard, OutgoingRequest sent) {
    const Decision decision = check(guard, std::move(sent));
    return decision ? "ok" : name_of(decision.refusal());
  }

  static OutgoingRequest call(const std::string& nonce = "n1", std::string scheme = "accesskey") {
    SignerOptions signing = signing_as(std::move(scheme));
    signing.nonce = [&] { return nonce; };
    return Signer(signing).sign({.target = "/api/orders"});
  }

  Millis now = kNow;
  App app = make_app();
  GuardOptions options{.routes = {{.path = "/api/**", .schemes = {"header", "appid", "accesskey"}},
                                  {.path = "/api/pay", .with_params = true, .single_use = true},
                                  {.path = "/api/open", .methods = {"POST"}, .schemes = {"none"}}},
                       .find_app = [this](std::string_view) { return std::make_shared<App>(app); },
                       .clock = [this] { return now; }};
};

TEST_F(GuardTest, NamesTheCallerAndAcceptsANonceOnce) {
  app.channel_id = "web";
  const Guard guard(options);
  const Decision decision = check(guard, call("n1", "appid"));
  const Identity& caller = decision.caller();
  EXPECT_EQ(concat(caller.app, ' ', caller.scheme, ' ', caller.route, ' ', caller.channel),
            "app1 appid /api/** web");
  EXPECT_THROW(static_cast<void>(decision.refusal_json()), std::logic_error);
  const Decision again = check(guard, call("n1", "appid"));
  EXPECT_TRUE(again.refusal_json().starts_with(R"({"code":401,"error":"replayed",)"));
  EXPECT_THROW(static_cast<void>(again.caller()), std::logic_error);
  EXPECT_FALSE(again.signs_response());
}

TEST_F(GuardTest, ASpecificRouteOverridesItsGroup) {
  const Guard guard(options);
  const OutgoingRequest payment = post("/api/pay", "application/json", R"({"amount":1})");
  EXPECT_EQ(verdict(guard, Signer(signing_as("header")).sign(payment)), "bad_signature");
  EXPECT_EQ(verdict(guard, Signer(signing_as("header", true)).sign(payment)), "ok");
  EXPECT_EQ(verdict(guard, Signer(signing_as("header", true)).sign(payment)), "replayed");
  EXPECT_EQ(check(guard, {"POST", "/api/open"}).caller().app, "");
  EXPECT_EQ(verdict(guard, {"GET", "/api/open"}), "missing_field");
  EXPECT_EQ(verdict(guard, {"GET", "/other"}), "no_route");
}

TEST_F(GuardTest, TheAppIsAskedForEachTimeAndNeedsAGrantAndTheVeryCode) {
  const Guard guard(options);
  app.grants.clear();
  EXPECT_EQ(verdict(guard, call()), "path_not_permitted");
  app = make_app("APP1");
  EXPECT_EQ(verdict(guard, call()), "bad_signature");
  app = make_app();
  EXPECT_EQ(verdict(guard, call()), "replayed");
  EXPECT_EQ(verdict(guard, call("n2")), "ok");
}

TEST_F(GuardTest, AnAppThatIsChangedInPlaceCountsAtOnce) {
  const auto held = std::make_shared<App>();
  options.find_app = [&](std::string_view) { return std::shared_ptr(held); };
  const Guard guard(options);
  const std::vector<std::pair<std::string, void (*)(App&)>> changes = {
      {"app_disabled", [](App& a) { a.enabled = false; }},
      {"app_expired", [](App& a) { a.expires = 1; }},
      {"bad_signature", [](App& a) { a.keys[0].secret = Secret("another"); }},
      {"bad_signature", [](App& a) { a.keys[0].expires = 1; }},
      {"path_not_permitted", [](App& a) { a.grants[0].path = "/other"; }},
      {"path_not_permitted", [](App& a) { a.grants[0].forbids = true; }},
      {"path_not_permitted", [](App& a) { a.grants[0].expires = 1; }}};
  for (const auto& [error, change] : changes) {
    *held = make_app();
    EXPECT_EQ(verdict(guard, call("", "header")), "ok");
    change(*held);
    EXPECT_EQ(verdict(guard, call("", "header")), error);
  }
}

TEST_F(GuardTest, ADecisionOutlivesItsGuardAndACallbackMayCheckToo) {
  const Guard inner(options);
  options.find_app = [&](std::string_view) {
    EXPECT_EQ(verdict(inner, {"GET", "/other"}), "no_route");
    return std::make_shared<App>(app);
  };
  const Decision decision = check(Guard(options), call());
  EXPECT_EQ(concat(decision.caller().app, decision.caller().route), "app1/api/**");
}

TEST_F(GuardTest, ABodyThatCannotBeCheckedIsRefused) {
  options.policy.max_body_bytes = 7;
  const Guard guard(options);
  const Signer signer(signing_as("header", true));
  const std::string form = "application/x-www-form-urlencoded";
  EXPECT_EQ(verdict(guard, signer.sign(post("/api/pay", form, "a=123456"))), "too_large");
  EXPECT_EQ(verdict(guard, signer.sign(post("/api/pay", form, "a=12345"))), "ok");
  EXPECT_EQ(verdict(guard, post("/api/open", form, "_method=GET")), "ambiguous_request");
  for (const auto& [path, error] : {std::pair("/api/pay", Error::unsigned_content),
                                    std::pair("/api/open", Error::unsupported_body)}) {
    Received streamed(signer.sign(post(path, form, "")));
    streamed.view.body_unread = true;
    EXPECT_EQ(guard.check(streamed.view).refusal().error, error);
  }
}

TEST_F(GuardTest, AFailingSourceIsUnavailableAndTellsOnlyTheLog) {
  options.find_app = [](std::string_view) -> std::shared_ptr<App> {
    throw std::runtime_error("database down");
  };
  const Decision decision = check(Guard(options), call());
  EXPECT_EQ(decision.refusal().status, 503);
  EXPECT_EQ(decision.refusal().cause, "database down");
  EXPECT_EQ(decision.refusal_json().find("database"), std::string::npos);
}

TEST_F(GuardTest, WhatItCannotEnforceIsRefused) {
  const std::vector<void (*)(GuardOptions&)> faults = {
      [](GuardOptions& o) { o.routes[0].rate_limit = 1; },
      [](GuardOptions& o) { o.routes[0].upstream = "http://127.0.0.1:1"; },
      [](GuardOptions& o) { o.routes[0].hide_credentials = true; },
      [](GuardOptions& o) { o.routes[0].fixed_salt = Secret("salt"); },
      [](GuardOptions& o) { o.routes[0].level = Level::standard; },
      [](GuardOptions& o) { o.routes[0].ttl = 0; },
      [](GuardOptions& o) { o.routes[0].path = "/API/pay"; },
      [](GuardOptions& o) { o.routes.clear(); },
      [](GuardOptions& o) { o.policy.store_salts = true; },
      [](GuardOptions& o) { o.policy.sign_endpoint = "/sign"; },
      [](GuardOptions& o) { o.find_app = nullptr; }};
  for (const auto fault : faults) {
    GuardOptions faulty = options;
    fault(faulty);
    EXPECT_THROW(Guard{faulty}, std::invalid_argument);
  }
  app.daily_limit = 5;
  EXPECT_NE(check(Guard(options), call()).refusal().cause.find("daily_limit"), std::string::npos);
  app = make_app();
  app.login_check = "http://127.0.0.1:1/";
  EXPECT_NE(check(Guard(options), call()).refusal().cause.find("login_check"), std::string::npos);
}

/// Calls `test(field, value, member)` for each setting that is not marked as the Guard's, with a
/// value that is not its default, and returns the names of their members.
std::vector<std::string> for_each_gateway_setting(model::Kind kind, const auto& test) {
  std::vector<std::string> members;
  for (const model::Field& field : model::layout_of(kind).fields) {
    if (field.has(model::kGuard) || !field.has_member()) {
      continue;
    }
    // In the order of `Shape`. A limit of 0 is set, though it looks like none.
    const std::array<model::Datum, 4> values = {field.default_value() != model::Datum(true),
                                                std::int64_t{0}, std::string("http://a"),
                                                model::Words{"http://a"}};
    SCOPED_TRACE(field.name);
    test(field, values.at(static_cast<std::size_t>(field.shape())),
         members.emplace_back(replace_all(field.name, "-", "_")));
  }
  return members;
}

TEST_F(GuardTest, EveryRouteSettingThatOnlyTheGatewayEnforcesIsRefusedByName) {
  const auto refused = for_each_gateway_setting(
      model::Kind::route,
      [&](const model::Field& field, const model::Datum& value, const std::string& member) {
        GuardOptions faulty = options;
        field.set(faulty.routes.back(), value);
        try {
          const Guard guard(faulty);
          ADD_FAILURE() << "it was accepted";
        } catch (const std::invalid_argument& error) {
          EXPECT_NE(std::string(error.what()).find("sets " + member + ','), std::string::npos);
        }
      });
  for (const char* member : {"rate_limit", "fixed_salt", "hide_credentials", "upstream"}) {
    EXPECT_EQ(std::ranges::count(refused, member), 1) << member;
  }
}

TEST_F(GuardTest, EveryAppSettingThatOnlyTheGatewayEnforcesIsRefusedEvenOnceTheAppIsKnown) {
  const Guard guard(options);
  const auto refused = for_each_gateway_setting(
      model::Kind::app,
      [&](const model::Field& field, const model::Datum& value, const std::string& member) {
        app = make_app();
        ASSERT_EQ(verdict(guard, call(member + "1")), "ok");
        field.set(app, value);
        const Decision decision = check(guard, call(member + "2"));
        ASSERT_FALSE(decision);
        EXPECT_EQ(decision.refusal().error, Error::unavailable);
        EXPECT_NE(decision.refusal().cause.find("sets " + member + ','), std::string::npos);
      });
  for (const char* member : {"daily_limit", "origins", "login_check"}) {
    EXPECT_EQ(std::ranges::count(refused, member), 1) << member;
  }
}

TEST_F(GuardTest, HavingIssuedNothingItTakesNoNestedJsonOnAHighRoute) {
  options.routes = {{.path = "/api/pay", .level = Level::high}};
  const Signer signer(signing_as("header", true));
  EXPECT_EQ(
      verdict(Guard(options), signer.sign(post("/api/pay", "application/json", R"({"a":[]})"))),
      "unsigned_content");
}

TEST_F(GuardTest, SignsAnAppidResponse) {
  const Guard guard(options);
  const Decision decision = check(guard, call("n1", "appid"));
  const std::string body = decision.sign_response(200, "hello");
  const Signer signer(signing_as("appid"));
  EXPECT_TRUE(signer.verify_response(call("n1", "appid"), body));
  EXPECT_FALSE(signer.verify_response(call("n2", "appid"), body));
  EXPECT_THROW(static_cast<void>(decision.sign_response(200, "\xff")), std::invalid_argument);
  EXPECT_FALSE(check(guard, call("n3")).signs_response());
}

TEST_F(GuardTest, AFullStoreRefusesAndForgetsNothingLive) {
  options.nonces = memory_nonce_store(1, options.clock);
  const Guard guard(options);
  EXPECT_EQ(verdict(guard, call("n1")), "ok");
  now += kNonceWindow;
  EXPECT_EQ(verdict(guard, call("n2")), "unavailable");
  EXPECT_EQ(verdict(guard, call("n1")), "replayed");
  ++now;
  EXPECT_TRUE(options.nonces->claim("another", now));
  now = kNow;
  EXPECT_EQ(verdict(guard, call("n1")), "replayed");
}

TEST_F(GuardTest, ARequestThatExpiresDuringItsClaimIsRefused) {
  now += kNonceWindow;
  options.clock = [this] { return now++; };
  options.nonces = memory_nonce_store(1, [] { return kNow; });
  EXPECT_EQ(verdict(Guard(options), call()), "expired");
}

TEST_F(GuardTest, OfManyThreadsOneGetsEachNonce) {
  const Guard guard(options);
  std::atomic<int> passed = 0;
  std::vector<std::jthread> threads(4);
  for (std::jthread& thread : threads) {
    thread = std::jthread([&] {
      for (int nonce = 0; nonce < 200; ++nonce) {
        passed += check(guard, call(std::to_string(nonce))) ? 1 : 0;
      }
    });
  }
  threads.clear();
  EXPECT_EQ(passed, 200);
}

}  // namespace
}  // namespace saltgate::testing
