#include "core/issue/issuer.hpp"

#include <gtest/gtest.h>

#include "core/request/json_reader.hpp"
#include "core/support.hpp"

namespace saltgate::testing {
namespace {

std::string member(std::string_view json, std::string_view name) {
  TextArena arena;
  std::vector<Parameter> members;
  read_json_members(json, {.keep_nested = true}, arena, members);
  const auto found = std::ranges::find(members, name, &Parameter::name);
  return found == members.end() ? "" : std::string(found->value);
}

class Issuing : public ::testing::Test {
 protected:
  static std::vector<App> apps() {
    std::vector<App> all = {make_app("web"), make_app("partner"), make_app("granted"),
                            make_app("twin")};
    all[0].front_end = all[3].front_end = true;
    all[2].grants.push_back({"/api/sign/generate", false, kNow});
    return all;
  }

  std::string ask(Endpoint endpoint, const std::string& members, Millis now = kNow,
                  const std::string& app = "web") {
    request_.emplace(
        post("/", "application/json", concat(R"({"appCode":")", app, "\",", members, '}')));
    return name_of(issuer.serve(endpoint, directory, request_->view, now));
  }

  std::string data(std::string_view name) { return member(member(issuer.answer(), "data"), name); }

  /// The members that present a fresh salt for a path.
  std::string salted(const std::string& path) {
    const std::string path_member = concat(R"("path":")", path, '"');
    EXPECT_EQ(ask(Endpoint::generate_salt, path_member), "ok");
    return concat(path_member, R"(,"dynamicSalt":")", data("dynamicSalt"),
                  R"(","dynamicSaltTime":)", data("dynamicSaltTime"));
  }

  std::vector<Claim::Kind> claims() {
    std::vector<Claim::Kind> kinds;
    for (const Claim& claim : issuer.verdict().claims.claims) {
      EXPECT_TRUE(claim.unauthenticated);
      kinds.push_back(claim.kind);
    }
    return kinds;
  }

  const Directory directory{
      {},
      apps(),
      {{"/basic/**"},
       {.path = "/standard", .level = Level::standard},
       {.path = "/high/{id}", .methods = {"POST"}, .level = Level::high},
       {.path = "/high/{key}", .methods = {"GET"}},
       {.path = "/high/{key}", .methods = {"DELETE"}, .level = Level::backend},
       {.path = "/params", .with_params = true},
       {.path = "/backend", .level = Level::backend},
       {.path = "/partner", .schemes = {"accesskey"}}}};
  Issuer issuer{false};

 private:
  std::optional<Received> request_;
};

TEST_F(Issuing, ASaltIsGoodForItsWholeLifeAndNoLonger) {
  const std::string salt = salted("/standard");
  EXPECT_EQ(ask(Endpoint::generate_signature, salt, kNow + kDay), "ok");
  EXPECT_TRUE(claims().empty());
  EXPECT_EQ(ask(Endpoint::generate_signature, salt, kNow + kDay + 1), "salt_expired");
  EXPECT_EQ(ask(Endpoint::generate_signature, salt, kNow - 2 * kMinute), "bad_salt");
  EXPECT_EQ(ask(Endpoint::generate_signature, salt, kNow, "twin"), "bad_salt");
}

TEST_F(Issuing, TheStrictestRouteOfAPathDecides) {
  for (const char* path : {"/high/1", "/high/1/", "/%68igh/1", "/high/{key}"}) {
    EXPECT_EQ(ask(Endpoint::generate_signature, concat(R"("path":")", path, '"')), "salt_required");
  }
}

TEST_F(Issuing, AHighRouteTradesAStoredSaltForOneUse) {
  const std::string salt = salted("/high/{id}");
  EXPECT_EQ(claims(), std::vector{Claim::Kind::issue_salt});
  EXPECT_EQ(ask(Endpoint::generate_signature, salt + R"(,"params":{"items":[{"a":1,"a":2}]})"),
            "ambiguous_request");
  ASSERT_EQ(ask(Endpoint::generate_signature, salt + R"(,"params":{"price":1.50})"), "ok");
  EXPECT_EQ(claims(), (std::vector{Claim::Kind::use_salt, Claim::Kind::issue_signature}));
  EXPECT_EQ(data("expireTime"), std::to_string(kNow + 5 * kMinute));

  for (const auto& [price, verdict] :
       {std::pair("1.5", "ok"), std::pair("1.50", "ok"), std::pair("1.51", "bad_signature")}) {
    OutgoingRequest call = post("/high/7", "application/json", concat("{\"price\":", price, '}'));
    call.headers.insert(
        call.headers.end(),
        {{"Sign-appCode", "web"}, {"Sign-sign", data("sign")}, {"Sign-time", data("time")}});
    EXPECT_EQ(verdict_of(directory, call), verdict);
  }
}

TEST_F(Issuing, ValidationUsesNothingUp) {
  EXPECT_EQ(ask(Endpoint::validate_salt, salted("/high/1")), "ok");
  EXPECT_TRUE(issuer.verdict().claims.dry_run);
}

TEST_F(Issuing, AFormulaThatNoRouteOfThePathTakesIsRefused) {
  for (const std::string asked :
       {R"("path":"/params","withParams":false)", R"("path":"/basic/x","withParams":true)"}) {
    EXPECT_EQ(ask(Endpoint::generate_signature, asked), "malformed_request");
    EXPECT_EQ(ask(Endpoint::validate_signature, asked + R"(,"sign":"00","time":1)"),
              "malformed_request");
    EXPECT_EQ(ask(Endpoint::generate_salt, asked), "ok");
  }
  // GET takes it without parameters, and POST with them.
  for (const std::string formula : {R"(,"withParams":false)", R"(,"withParams":true)"}) {
    EXPECT_EQ(ask(Endpoint::generate_signature, salted("/high/1") + formula), "ok");
  }
}

TEST_F(Issuing, ServesOnlyFrontEndAppsAndHeaderRoutesAboveBackend) {
  const std::string basic = R"("path":"/basic/x")";
  EXPECT_EQ(ask(Endpoint::generate_signature, basic, kNow, "partner"), "issuing_not_allowed");
  EXPECT_EQ(ask(Endpoint::generate_signature, basic, kNow, "nobody"), "issuing_not_allowed");
  EXPECT_EQ(ask(Endpoint::generate_signature, basic, kNow, "granted"), "ok");
  EXPECT_EQ(ask(Endpoint::generate_signature, basic, kNow + 1, "granted"), "issuing_not_allowed");
  EXPECT_EQ(ask(Endpoint::generate_signature, R"("path":"/backend")"), "issuing_not_allowed");
  EXPECT_EQ(ask(Endpoint::generate_salt, R"("path":"/partner")"), "issuing_not_allowed");
}

TEST(IssuingRights, FollowTheClock) {
  const Policy policy;
  const std::vector<Grant> grants = {{policy.salt_endpoint, false, kNow + 20},
                                     {policy.sign_endpoint, false, kNow + 10},
                                     {"/API/sign/**", true, kNow}};
  const IssuingRights rights(false, grants, policy);
  EXPECT_FALSE(rights.is_front_end(kNow));
  EXPECT_TRUE(rights.bars(Endpoint::validate_signature, kNow));
  EXPECT_TRUE(rights.is_front_end(kNow + 1));
  EXPECT_FALSE(rights.bars(Endpoint::generate_signature, kNow + 10));
  EXPECT_TRUE(rights.bars(Endpoint::generate_signature, kNow + 11));
  EXPECT_TRUE(rights.is_front_end(kNow + 20));
  EXPECT_FALSE(rights.is_front_end(kNow + 21));
}

TEST_F(Issuing, NeverIssuesForAPatternOrAnUndeclaredTemplate) {
  EXPECT_EQ(ask(Endpoint::generate_signature, R"("path":"/basic/**")"), "path_mismatch");
  EXPECT_EQ(ask(Endpoint::generate_signature, R"("path":"/basic/{id}")"), "path_mismatch");
  EXPECT_EQ(ask(Endpoint::generate_signature, R"("path":"/basic/../backend")"),
            "ambiguous_request");
  EXPECT_EQ(ask(Endpoint::generate_signature, R"("path":"/other")"), "no_route");
}

}  // namespace
}  // namespace saltgate::testing
