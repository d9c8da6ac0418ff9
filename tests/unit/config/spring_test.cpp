#include <algorithm>

#include "config/support.hpp"

namespace saltgate::config {
namespace {

TEST(Spring, FileLoadsAsItIsWithOneNotice) {
  const Loaded loaded = load_text(R"(
server:
  port: 9000
  servlet.context-path: /
spring:
  profiles: {active: @profile.active@}
  application:
    name: @project.artifactId@
  datasource:
    url: jdbc:mysql://${DB_HOST}:3306/a?b=c
    password: !vault x
feign.client: {}
rules: [a]
sign:
  config-mode: local
  repository-type: mybatis-plus
  cached-body-path-patterns: [/api/**]
  validate-dynamic-salt-from-database: true
  local-apps:
    - appCode: a@b
      SECRET_KEY: p@ss
      forbidden-paths:
---
spring.config.activate.on-profile: prod
server.port: 80
---
)",
                                  "app.yml", environment_of({}));
  EXPECT_EQ(loaded.settings.listen.port, 8080);
  EXPECT_TRUE(loaded.settings.policy.store_salts);
  EXPECT_EQ(loaded.settings.apps.at(0).code, "a@b");
  EXPECT_EQ(first_secret(loaded.settings), "p@ss");
  EXPECT_EQ(loaded.notices,
            std::vector<std::string>{"app.yml: ignored, as other programs' settings: spring, "
                                     "feign, rules, server.port, server.servlet"});
}

std::vector<std::string> unknown_keys(const std::string& yaml) {
  const Loaded loaded = load_text("language: en\n" + yaml, "app.yml", environment_of({}));
  const auto found = std::ranges::find(loaded.warnings, "unknown_key", &Warning::name);
  return found == loaded.warnings.end() ? std::vector<std::string>() : found->subjects;
}

TEST(Spring, IgnoredKeysDrawAWarningInAnyOtherFile) {
  using Keys = std::vector<std::string>;
  EXPECT_EQ(unknown_keys("ip-whitelist: [10.0.0.1]"), Keys{"ip-whitelist"});
  EXPECT_EQ(unknown_keys("server: {port: 1, ssl.enabled: true}\nx-cors:"),
            (Keys{"x-cors", "server.port", "server.ssl"}));
  EXPECT_EQ(unknown_keys("---\ntls: {cert: a}"), Keys{"tls"});
  EXPECT_EQ(unknown_keys("白名单: a"), Keys{"the key on line 2"});
  EXPECT_EQ(unknown_keys("shared: {a: &a /a}\nallow: *a\nspare: &b 1\nroutes: [{path: *a}]"),
            (Keys{"allow", "spare"}));
  for (const std::string mark :
       {"spring.application.name: a", "---\nspring: {}", "mybatis-plus: {}", "server.tomcat: {}"}) {
    EXPECT_EQ(unknown_keys("ip-whitelist: a\n" + mark), Keys{}) << mark;
  }
}

TEST(Spring, DottedAndIndexedKeysJoinTheirBlocks) {
  const Settings settings = load(R"(
sign.signature.ttl: 1
sign:
  signature.maxFuture: 2
  signature: {path_optional: true}
sign.local-apps[0].app-code: a
sign.local-apps[0].secret-key: s
sign.local-apps[0].permit-paths[0]: /a
sign.local-apps[1]: {app-code: b, secret-key: t}
)");
  EXPECT_EQ(settings.policy.ttl, 1);
  EXPECT_EQ(settings.policy.max_future, 2);
  EXPECT_TRUE(settings.policy.path_optional);
  ASSERT_EQ(settings.apps.size(), 2);
  EXPECT_EQ(first_secret(settings), "s");
  EXPECT_EQ(settings.apps[0].grants.at(0).path, "/a");
}

TEST(Spring, MergeKeysGiveWayToOwnKeysAndToEarlierMerges) {
  const Route route = load(R"(
x-one: &one {level: high, single-use: true}
x-two: &two {level: basic, strict: true}
routes:
  - <<: [*one, *two]
    singleUse: false
    path: /a
)")
                          .routes.at(0);
  EXPECT_EQ(route.level, Level::high);
  EXPECT_EQ(route.single_use, false);
  EXPECT_EQ(route.strict, true);
}

TEST(Spring, AKeySetTwiceIsRefusedInAnySpelling) {
  for (const char* yaml : {"sign: {}\nsign: {}", "state-dir: a\nstateDir: a",
                           "sign.signature.ttl: 1\nsign: {signature: {ttl: 2}}",
                           "sign.signature.ttl: 1\nsign.signature.ttl: 1",
                           "routes: [{path: /a, scheme: header,\n  scheme: none}]",
                           "routes: [{path: /a}]\nroutes[0].scheme: none"}) {
    EXPECT_TRUE(says(error_of(yaml), "app.yml:2: ", "set twice, here and on line 1")) << yaml;
  }
  EXPECT_TRUE(says(error_of("sign.dynamic-salt.validate-from-database: "
                            "true\nsign.validate-dynamic-salt-from-database: false"),
                   "app.yml:2: ", "contradicts"));
}

TEST(Spring, OurKeysInTwoDocumentsAreAmbiguous) {
  EXPECT_TRUE(says(error_of("sign: {}\n---\nserver.threads: 1"), "app.yml:3: ", "on line 1"));
  EXPECT_TRUE(says(error_of("sign: {}\n---\nroute: []"), "app.yml:3: ", "`routes`"));
}

TEST(Placeholders, ReadTheEnvironment) {
  const Variables set = {{"A", "x${B}"}, {"APP_H5_KEY", "k"}, {"PATHS", "/a,/b${C}"}};
  EXPECT_EQ(first_secret(load(with_secret("${A}"), set)), "x${B}");
  EXPECT_EQ(first_secret(load(with_secret("1${B:u:v}2${A:w}"), set)), "1u:v2x${B}");
  EXPECT_EQ(first_secret(load(with_secret("${B:${C:deep}}"), set)), "deep");
  EXPECT_EQ(first_secret(load(with_secret("${app.h5-key}"), set)), "k");
  EXPECT_EQ(load(with_secret("s\n      permit-paths: ${PATHS}"), set).apps[0].grants.at(1).path,
            "/b${C}");
}

TEST(Placeholders, ThatCannotBeFilledAreErrors) {
  EXPECT_TRUE(says(error_of(with_secret("${H5_SECRET}")), "app.yml:4: ", "H5_SECRET is not set"));
  EXPECT_TRUE(says(error_of(with_secret("${A}"), {{"A", ""}}), "app.yml:4: ", "is empty"));
  EXPECT_TRUE(says(error_of(with_secret("${A}"), {{"A", "s\n"}}), "app.yml:4: ", "line break"));
  EXPECT_TRUE(says(error_of(with_secret("${A:-b}")), "app.yml:4: ", "${NAME:default}"));
  EXPECT_TRUE(says(error_of(with_secret("[${A}, ${B}]")), "app.yml:4: ", "quote"));
  EXPECT_TRUE(says(error_of(with_secret("@sign.secret@")), "app.yml:4: ", "Maven"));
}

TEST(Secrets, AreTheTextAsWritten) {
  for (const char* text : {"00123", "1e5", "0x1F", "1_000", "1.50", "true", "No", ".inf", "a,b",
                           "a#b", "2030-01-01", "@a", "a$b"}) {
    EXPECT_EQ(first_secret(load(with_secret(text))), text);
  }
  EXPECT_EQ(first_secret(load(with_secret("'null'"))), "null");
}

TEST(Secrets, ThatYamlWouldChangeAreErrors) {
  for (const char* text :
       {"", "''", "null", "~", "#abc", "&abc", "!abc", "!abc def", "{abc}", "|\n        abc"}) {
    EXPECT_TRUE(says(error_of(with_secret(text)), "app.yml:4: ", "secret-key")) << text;
  }
  EXPECT_TRUE(says(error_of(with_secret("\"abc\n      forbidden-paths: /a")),
                   "app.yml:5: ", "close the quote"));
}

TEST(Secrets, NeverAppearInErrors) {
  for (const std::string& yaml :
       {with_secret("*QZQZ"), with_secret("\"a\\QZQZ\""), with_secret("QZQZ: QZQZ"),
        with_secret("!QZQZ"), with_secret("a${QZQZ"), with_secret("a${QZQZq}b"),
        with_secret("'QZQZ"), with_secret("%QZQZ"), with_secret("s\n      permit-paths: QZQZ"),
        with_secret("s\n      channel-id: ' QZQZ'"), with_secret("s\n      algorithm: QZQZ"),
        with_secret("s\n      secret-key: QZQZ"),
        std::string("sign.local-apps: [{secret-key: a,QZQZ}]"),
        std::string("sign.local-apps: [{secret-key: a,QZQZ.b}]"),
        std::string("sign.local-apps: [{secret-key:QZQZ}]"),
        std::string("upstream: http://u:QZQZ@a"), std::string("redis: http://:QZQZ@a"),
        std::string("SECRET_KEY=QZQZ")}) {
    const std::string error = error_of(yaml);
    EXPECT_TRUE(error.starts_with("app.yml:")) << yaml;
    EXPECT_EQ(error.find('Q'), std::string::npos) << error;
  }
}

}  // namespace
}  // namespace saltgate::config
