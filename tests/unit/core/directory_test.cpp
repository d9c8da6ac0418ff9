#include "core/routing/directory.hpp"

#include <gtest/gtest.h>

#include "core/routing/route_check.hpp"
#include "core/support.hpp"
#include "model/validation.hpp"

namespace saltgate::testing {
namespace {

std::string route_for(const Directory& directory, std::string_view method,
                      std::string_view target) {
  RequestPath path;
  if (const Check refusal = path.read(target)) {
    return name_of(refusal);
  }
  const RouteRule* rule = directory.find_route(method, path).rule;
  return rule == nullptr ? "no_route" : rule->name;
}

bool permits(std::vector<Grant> grants, std::string_view target, Millis now = kNow) {
  const Directory directory({}, {{.code = "a", .grants = std::move(grants)}}, {});
  RequestPath path;
  EXPECT_FALSE(path.read(target));
  return directory.permits(*directory.find_caller("a"), path, now);
}

TEST(Routes, TheMostSpecificWinsInAnyOrder) {
  std::vector<Route> routes = {{"/**"},        {"/a/**"}, {"/a/**/z"}, {"/a/{id}"}, {"/a/*.json"},
                               {"/a/x*.json"}, {"/a/b"},  {"/*/b/c"},  {"/a"}};
  for (int pass = 0; pass < 2; ++pass) {
    const Directory directory({}, {}, routes);
    for (const auto& [target, route] :
         std::vector<std::pair<const char*, const char*>>{{"/a/b/", "/a/b"},
                                                          {"/a/q", "/a/{id}"},
                                                          {"/a/q.json", "/a/*.json"},
                                                          {"/a/xy.json", "/a/x*.json"},
                                                          {"/a/b/c", "/a/**"},
                                                          {"/a/q/z", "/a/**/z"},
                                                          {"/q/b/c", "/*/b/c"},
                                                          {"/a", "/a"},
                                                          {"/", "/**"}}) {
      EXPECT_EQ(route_for(directory, "GET", target), route) << target;
    }
    std::reverse(routes.begin(), routes.end());
  }
}

TEST(Routes, MethodsChooseAndHeadCountsAsGet) {
  const Directory directory({}, {}, {{"/a"}, {"/a", {"GET"}}, {"/b", {"POST", "PUT"}}});
  EXPECT_EQ(route_for(directory, "HEAD", "/a"), "GET /a");
  EXPECT_EQ(route_for(directory, "get", "/a"), "GET /a");
  EXPECT_EQ(route_for(directory, "POST", "/a"), "/a");
  EXPECT_EQ(route_for(directory, "PUT", "/b"), "POST,PUT /b");
  EXPECT_EQ(route_for(directory, "GET", "/b"), "no_route");
}

TEST(Routes, NeitherCaseNorDisablingFallsThroughToAnOpenRoute) {
  const Directory directory(
      {}, {},
      {{"/**", {}, {"none"}}, {"/admin/**"}, {"/über"}, {.path = "/off", .enabled = false}});
  for (const char* target : {"/Admin/x", "/adm%C4%B1n/x", "/%C3%9Cber", "/off"}) {
    EXPECT_EQ(route_for(directory, "GET", target), "no_route") << target;
  }
  EXPECT_EQ(route_for(directory, "GET", "/admin/X"), "/admin/**");
}

TEST(Routes, OfTwoThatTieTheStricterWins) {
  const Directory directory({}, {}, {{"/a/{x}", {}, {"none"}}, {"/a/{y}"}});
  EXPECT_EQ(route_for(directory, "GET", "/a/1"), "/a/{y}");
  EXPECT_TRUE(routes_collide({"/a/{x}"}, {"/A/*/"}));
  EXPECT_TRUE(routes_collide({"/a", {"GET"}}, {"/a", {"HEAD"}}));
  EXPECT_FALSE(routes_collide({"/a", {"GET"}}, {"/a"}));
}

TEST(Routes, PathsThatReadTwoWaysAreRefused) {
  const Directory directory({}, {}, {{"/**"}});
  for (const char* target : {"/a/.", "/a/%2e/b", "//", "/a//", "/a\\b", "/a%5cb", "/a%2fb", "/a%00",
                             "/a%7F", "/a%3Bb", "/a/.%2E/"}) {
    EXPECT_EQ(route_for(directory, "GET", target), "ambiguous_request") << target;
  }
  for (const char* target : {"*", "", "/a%", "/a#b", "/a?b#c"}) {
    EXPECT_EQ(route_for(directory, "GET", target), "malformed_request") << target;
  }
  EXPECT_EQ(route_for(directory, "GET", "/a/..b/.c?x=/../;"), "/**");
}

TEST(Routes, ALevelSetsDefaultsThatTheRouteMayOverride) {
  const Policy policy{.ttl = kHour, .store_salts = true};
  const RouteRule high({.path = "/", .level = Level::high, .strict = false}, policy);
  EXPECT_TRUE(high.with_params && high.single_use && !high.strict);
  EXPECT_EQ(high.ttl, 5 * kMinute);
  const RouteRule plain({"/"}, policy);
  EXPECT_EQ(plain.level, Level::standard);
  EXPECT_EQ(plain.ttl, kHour);
}

TEST(Grants, PermitInExactCaseAndForbidInAny) {
  EXPECT_FALSE(permits({}, "/a"));
  EXPECT_FALSE(permits({{"/Orders"}}, "/orders"));
  EXPECT_TRUE(permits({{"/Orders"}}, "/Orders/"));
  EXPECT_FALSE(permits({{"/**"}, {"/Keys/**", true}}, "/%E2%84%AAEYS"));
  EXPECT_TRUE(permits({{"/v?"}}, "/v中"));
}

TEST(Grants, ExpireAfterTheirLastMoment) {
  EXPECT_TRUE(permits({{"/a", false, kNow}}, "/a", kNow));
  EXPECT_FALSE(permits({{"/a", false, kNow}}, "/a", kNow + 1));
  EXPECT_TRUE(permits({{"/**"}, {"/a", true, kNow}}, "/a", kNow + 1));
}

TEST(Validation, RefusesWhatWouldSilentlyNeverMatch) {
  for (const char* pattern : {"", "api", "/a//b", "/a/../b", "/{id:\\d+}", "/{id:.+}", "/{*rest}",
                              "/{id", "/id}", "/a;b", "/a ", "/a%20b", "/\xc3*\x89"}) {
    EXPECT_NE(pattern_problem(pattern), "") << pattern;
  }
  EXPECT_EQ(pattern_problem("/a/{b}.pdf/**/100%/"), "");
  EXPECT_NE(route_problem({"/", {}, {"none", "header"}}), "");
  EXPECT_NE(route_problem({"/", {}, {}}), "");
  EXPECT_THROW(Directory({}, {}, {{"/", {}, {"heder"}}}), std::invalid_argument);
  EXPECT_THROW(Directory({}, {make_app(), make_app()}, {}), std::invalid_argument);
  EXPECT_THROW(Directory({}, {make_app("a\r\nX: y")}, {}), std::invalid_argument);
}

}  // namespace
}  // namespace saltgate::testing
