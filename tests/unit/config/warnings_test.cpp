#include "config/warnings/warnings.hpp"

#include "config/support.hpp"

namespace saltgate::config {
namespace {

constexpr Millis kNow = 1'800'000'000'000;

/// The warnings for a sound app and one route, changed by these keys.
std::string warnings(const std::string& route, const std::string& app = "permit-paths: /**",
                     const std::string& top = "") {
  const Settings settings = load("upstream: http://a\nroutes: [{" + route +
                                 "}]\nsign.local-apps: [{<<: {app-code: a, secret-key: "
                                 "0123456789abcdef, algorithm: sha256}, " +
                                 app + "}]\n" + top);
  std::string names;
  for (const Warning& warning : find_warnings(settings, kNow)) {
    names += (names.empty() ? "" : " ") + std::string(warning.name);
  }
  return names;
}

TEST(Warnings, FollowWhatEachRouteLeavesUnsigned) {
  EXPECT_EQ(warnings("path: /a, scheme: none"), "");
  EXPECT_EQ(warnings("path: /a/**, scheme: none"), "open_wildcard");
  EXPECT_EQ(warnings("path: /a, enabled: false"), "");
  EXPECT_EQ(warnings("path: /a"), "parameters_unsigned replayable method_unsigned");
  EXPECT_EQ(warnings("path: /a, level: high"), "method_unsigned query_or_body");
  EXPECT_EQ(warnings("path: '/a/{id}', level: high, methods: GET"),
            "template_fits_any_id method_unsigned");
  EXPECT_EQ(
      warnings("path: /a, level: high, strict: false"),
      "nested_json_uncovered path_may_be_left_out method_unsigned fields_can_merge query_or_body");
  EXPECT_EQ(warnings("path: /a, scheme: accesskey"),
            "body_uncovered path_unsigned method_unsigned query_or_body");
  EXPECT_EQ(warnings("path: /a, scheme: appid, methods: GET"),
            "algorithm_mismatch path_unsigned method_unsigned fields_can_merge");
}

TEST(Warnings, OfAWeakAlgorithmComeOnlyWhereTheAppCanUseIt) {
  const std::string route = "path: /a/*/c, scheme: accesskey, methods: GET";
  EXPECT_EQ(warnings(route, "algorithm: md5, permit-paths: /a/b/**"),
            "weak_algorithm path_unsigned method_unsigned");
  EXPECT_EQ(warnings(route, "algorithm: md5, permit-paths: /a/b"), "path_unsigned method_unsigned");
}

TEST(Warnings, CoverAppsAndGlobalSettings) {
  const std::string open = "path: /a, scheme: none";
  EXPECT_EQ(warnings(open, "secret-key: [0123456789abcdef, old]"), "short_secret no_permit_paths");
  EXPECT_EQ(warnings(open, "permit-paths: /a, front-end: true, expire-time: 2020-01-01"),
            "front_end app_expired");
  EXPECT_EQ(warnings(open, "permit-paths: /api/sign/generate"), "front_end");
  EXPECT_EQ(
      warnings(open, "permit-paths: /a",
               "server.listen: 0.0.0.0:80\nsign.signature: {algorithm: md5, path-optional: true}"),
      "plain_http weak_header_algorithm path_optional");
  const std::vector<Warning> bare = find_warnings(load("language: en"), kNow);
  EXPECT_EQ(bare.at(0).name, "no_upstream");
  EXPECT_EQ(bare.at(1).name, "no_apps");
  EXPECT_EQ(bare.at(2).subjects, std::vector<std::string>{"route /**"});
}

}  // namespace
}  // namespace saltgate::config
