#include "config/address.hpp"
#include "config/support.hpp"

namespace saltgate::config {
namespace {

using Texts = std::vector<std::string>;

TEST(Keys, DefaultToOneProtectedRoute) {
  const Settings settings = load("upstream: http://API.internal/");
  EXPECT_EQ(settings.upstream, "http://api.internal:80");
  EXPECT_EQ(to_string(settings.listen), "127.0.0.1:8080");
  ASSERT_EQ(settings.routes.size(), 1);
  EXPECT_EQ(settings.routes[0].path, "/**");
  EXPECT_EQ(settings.routes[0].schemes, Texts{"header"});
}

TEST(Keys, OfTheServerReachTheirSettings) {
  const Settings settings = load(R"(
server:
  listen: "[::1]:9"
  threads: 3
  access-log: off
  limits: {header-size: 8KB, header-fields: 11, signed-body-size: 2 MiB, signed-reply-size: 13,
           parameters: 14, json-depth: 15, nonces: 16_000, issued-entries: 17, issuing-rate: 18}
  timeouts: {header: 1, client: 2s, connect: 3m, upstream: 4h, idle: 5d}
)");
  EXPECT_EQ(settings.listen.host, "::1");
  EXPECT_EQ(settings.listen.port, 9);
  EXPECT_EQ(settings.threads, 3);
  EXPECT_FALSE(settings.access_log);
  EXPECT_EQ(settings.limits.header_bytes, 8192);
  EXPECT_EQ(settings.limits.header_fields, 11);
  EXPECT_EQ(settings.policy.max_body_bytes, 2'097'152);
  EXPECT_EQ(settings.max_signed_reply_bytes, 13);
  EXPECT_EQ(settings.policy.max_parameters, 14);
  EXPECT_EQ(settings.policy.max_json_depth, 15);
  EXPECT_EQ(settings.nonce_capacity, 16'000);
  EXPECT_EQ(settings.public_capacity, 17);
  EXPECT_EQ(settings.issuing_rate_limit, 18);
  EXPECT_EQ(settings.limits.header_timeout, 1);
  EXPECT_EQ(settings.limits.client_timeout, 2000);
  EXPECT_EQ(settings.limits.connect_timeout, 180'000);
  EXPECT_EQ(settings.limits.upstream_timeout, 14'400'000);
  EXPECT_EQ(settings.limits.idle_timeout, 432'000'000);
}

TEST(Keys, GiveTheBudgetMoreRoomThanOneBody) {
  EXPECT_EQ(load("server.limits.buffered-bytes: 64GB").limits.buffered_bytes, 64ULL << 30);
}

TEST(Keys, OfThePolicyReachTheirSettings) {
  const Policy policy = load(R"(
sign:
  dynamic-salt-generate-path: /salt
  sign-generate-path: /sign
  dynamic-salt: {ttl: 1h, validate-from-database: true, algorithm: SM3}
  signature: {ttl: 7, max-future: 0, default-with-params: true, algorithm: SHA-1,
              params-algorithm: md5, path-optional: true}
)")
                            .policy;
  EXPECT_EQ(policy.salt_endpoint, "/salt");
  EXPECT_EQ(policy.sign_endpoint, "/sign");
  EXPECT_EQ(policy.salt_ttl, kHour);
  EXPECT_TRUE(policy.store_salts);
  EXPECT_EQ(policy.salt_algorithm, Algorithm::sm3);
  EXPECT_EQ(policy.ttl, 7);
  EXPECT_EQ(policy.max_future, 0);
  EXPECT_TRUE(policy.default_with_params);
  EXPECT_EQ(policy.algorithm, Algorithm::sha1);
  EXPECT_EQ(policy.params_algorithm, Algorithm::md5);
  EXPECT_TRUE(policy.path_optional);
}

TEST(Keys, OfAnAppReachTheirSettings) {
  const App app = load(R"(
sign:
  local-apps:
    - app-code: 007
      app-name: 商城
      secret-key: ["new,one", old]
      permit-paths: /a/**, /b
      forbidden-paths: [/a/x]
      enabled: false
      expire-time: 2030-01-01 08:00:00
      daily-limit: 5
      channel-id: web
      algorithm: hmac-sha256
      front-end: true
      origins: [HTTPS://Shop.example.com:443/, "http://localhost:3000", capacitor://localhost]
time-zone: Asia/Shanghai
)")
                      .apps.at(0);
  EXPECT_EQ(app.code, "007");
  EXPECT_EQ(app.name, "商城");
  ASSERT_EQ(app.keys.size(), 2);
  EXPECT_EQ(app.keys[0].secret.reveal(), "new,one");
  EXPECT_EQ(app.keys[1].secret.reveal(), "old");
  Texts grants;
  for (const Grant& grant : app.grants) {
    grants.push_back((grant.forbids ? "-" : "+") + grant.path);
  }
  EXPECT_EQ(grants, (Texts{"+/a/**", "+/b", "-/a/x"}));
  EXPECT_FALSE(app.enabled);
  EXPECT_EQ(app.expires, 1'893'456'000'000);
  EXPECT_EQ(app.daily_limit, 5);
  EXPECT_EQ(app.channel_id, "web");
  EXPECT_EQ(app.algorithm, Algorithm::hmac_sha256);
  EXPECT_TRUE(app.front_end);
  EXPECT_EQ(app.origins,
            (Texts{"https://shop.example.com", "http://localhost:3000", "capacitor://localhost"}));
}

TEST(Keys, OfARouteReachTheirSettings) {
  const std::vector<Route> routes = load(R"(
routes:
  - path: /a/{id}
    methods: [get, PROPFIND]
    scheme: [AppId, header]
    enabled: false
    level: 3
    with-params: false
    single-use: true
    strict: false
    ttl: 9s
    fixed-salt: 0012
    sign-response: false
    hide-credentials: true
    rate-limit: 60
    upstream: http://[::1]:81
  - {path: "/a/{other}", methods: PUT, level: backend}
)")
                                        .routes;
  const Route& route = routes.at(0);
  EXPECT_EQ(route.path, "/a/{id}");
  EXPECT_EQ(route.methods, (Texts{"GET", "PROPFIND"}));
  EXPECT_EQ(route.schemes, (Texts{"appid", "header"}));
  EXPECT_FALSE(route.enabled);
  EXPECT_EQ(route.level, Level::high);
  EXPECT_EQ(route.with_params, false);
  EXPECT_EQ(route.single_use, true);
  EXPECT_EQ(route.strict, false);
  EXPECT_EQ(route.ttl, 9000);
  EXPECT_EQ(route.fixed_salt.reveal(), "0012");
  EXPECT_FALSE(route.sign_response);
  EXPECT_TRUE(route.hide_credentials);
  EXPECT_EQ(route.rate_limit, 60);
  EXPECT_EQ(route.upstream, "http://[::1]:81");
  EXPECT_EQ(routes.at(1).level, Level::backend);
  EXPECT_EQ(routes.at(1).strict, std::nullopt);
}

TEST(Keys, PutTheStateFolderBesideTheFile) {
  EXPECT_EQ(load_text("language: en", "/etc/sg/a.yml").settings.state_dir,
            "/etc/sg/saltgate-state");
  EXPECT_EQ(load_text("state-dir: s", "/etc/sg/a.yml").settings.state_dir, "/etc/sg/s");
  EXPECT_EQ(load_text("state-dir: /var/s", "/etc/sg/a.yml").settings.state_dir, "/var/s");
}

TEST(Keys, RefuseBadValuesWithLineAndCause) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"server.listen: localhost", "HOST:PORT"},
      {"server.listen: ':80'", "HOST:PORT"},
      {"server.listen: 127.0.0.1:65536", "HOST:PORT"},
      {"server.listen: 127.0.0.256:80", "HOST:PORT"},
      {"server.threads: -1", "whole number"},
      {"server.threads: 010", "leading zero"},
      {"server.access-log: maybe", "true or false"},
      {"server.access-log:", "has no value"},
      {"server.limits.header-size: 2GB", "size"},
      {"server.limits.buffered-bytes: 65GB", "1MB to 64GB"},
      {"server.limits.buffered-bytes: 1023KB", "1MB to 64GB"},
      {"server.timeouts.idle: 1.5s", "duration"},
      {"server.timeouts.idle: 0", "duration"},
      {"server.timeouts.idle: 9223372036854775807d", "duration"},
      {"upstream: 127.0.0.1:9000", "http://HOST:PORT"},
      {"upstream: http://a/base", "no path"},
      {"upstream: http://user:password@a", "http://HOST:PORT"},
      {"state-dir: ~/state", "${HOME}"},
      {"time-zone: Mars/Olympus", "Asia/Shanghai"},
      {"sign.signature.algorithm: hmac-sha256", "must be md5, sha1, sha256 or sm3"},
      {"sign.signature.params-algorithm: sha512", "must be md5, sha1, sha256 or sm3"},
      {"sign.dynamic-salt.algorithm: crc", "must be md5, sha1, sha256 or sm3"},
      {"sign.sign-generate-path: /a/*", "plain path"},
      {"sign.sign-generate-path: /api/sign/dynamic-salt-generate", "must differ"},
      {"sign.local-apps: [{app-code: a}]", "no `secret-key`"},
      {"sign.local-apps: [{app-code: a, secret-key: []}]", "no `secret-key`"},
      {"sign.local-apps: [{secret-key: a}]", "no `app-code`"},
      {"sign.local-apps: {app-code: a}", "must be a list"},
      {"sign.local-apps: [{algorithm: sm3}]", "must be md5, sha1, sha256 or hmac-sha256"},
      {"sign.local-apps: [{daily-limit: 0}]", "from 1"},
      {"sign.local-apps: [{expire-time: 01/02/2030}]", "2030-01-31"},
      {"sign.local-apps: [{origins: '*'}]", "wildcard"},
      {"sign.local-apps: [{forbidden-paths: /a /b}]", "two paths"},
      {"sign.local-apps: [{forbidden-paths: /a，/b}]", "two paths"},
      {"sign.local-apps: [{forbidden-paths: admin}]", "must start with '/'"},
      {"routes: []", "is empty"},
      {"routes: [{scheme: none}]", "no `path`"},
      {"routes: [{path: /a, methods: []}]", "is empty"},
      {"routes: [{path: /a, methods: [PSOT]}]", "POST"},
      {"routes: [{path: /a, methods: GET POST}]", "commas"},
      {"routes: [{path: /a, methods: '*'}]", "remove the key"},
      {"routes: [{path: /a, scheme: }]", "is empty"},
      {"routes: [{path: /a, scheme: non}]", "header, appid, accesskey, rfc9421 or none"},
      {"routes: [{path: /a, scheme: [none, header]}]", "opens the route"},
      {"routes: [{path: /a, level: 4}]", "backend"},
      {"routes: [{path: /a, fixed-salt: ''}]", "is empty"},
  };
  for (const auto& [yaml, cause] : cases) {
    EXPECT_TRUE(says(error_of("# comment\n" + yaml), "app.yml:2: ", cause)) << yaml;
  }
}

TEST(Keys, ListUpstreamsAndProxies) {
  const Settings settings = load(
      "upstream: [http://a, 'http://[::1]:81']\n"
      "server: {trusted-proxies: [10.0.0.0/8, '::1']}\n"
      "routes: [{path: /a, upstream: 'http://b:1, http://b:12'}]");
  EXPECT_EQ(settings.upstream, "http://a:80,http://[::1]:81");
  EXPECT_EQ(settings.routes.at(0).upstream, "http://b:1,http://b:12");
  EXPECT_EQ(settings.trusted_proxies.size(), 2U);

  std::string many = "upstream: ";
  for (int port = 1; port <= 65; ++port) {
    many += "http://a:" + std::to_string(port) + ",";
  }
  const std::vector<std::pair<std::string, std::string>> cases = {
      {many, "at most 64"},
      {"upstream: [http://a, 'http://A:80']", "twice"},
      {"upstream: [http://a, b]", "HOST:PORT"},
      {"server.trusted-proxies: [proxy.internal]", "must be an IP address"},
      {"server.trusted-proxies: [10.0.0.1/8]", "first address"},
      {"server.trusted-proxies: [0.0.0.0/0]", "anyone"},
      {"server.trusted-proxies: ['::/0']", "anyone"},
  };
  for (const auto& [yaml, cause] : cases) {
    EXPECT_TRUE(says(error_of(yaml), "app.yml:1: ", cause)) << yaml;
  }
}

TEST(Keys, ThatAreMisspelledNameTheNearest) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"route: []", "routes"},
      {"rotues: []", "routes"},
      {"rout: []", "routes"},
      {"\u00a0routes: []", "routes"},
      {"sing: {}", "sign"},
      {"upstreams: a", "upstream"},
      {"reddis: a", "redis"},
      {"server.lisen: a", "listen"},
      {"sign.signature.tll: 1", "ttl"},
      {"sign.local-apps: [{forbiden-paths: /a}]", "forbidden-paths"},
      {"routes: [{path: /a, method: GET}]", "methods"},
  };
  for (const auto& [yaml, name] : cases) {
    EXPECT_TRUE(says(error_of("\n" + yaml), "app.yml:2: ", "nearest valid key is `" + name + "`"));
  }
}

TEST(Keys, ThatLostTheirIndentationAreNotTakenForOtherPrograms) {
  EXPECT_TRUE(
      says(error_of(with_secret("s") + "forbidden-paths: /a"), "app.yml:5: ", "belongs in an app"));
}

TEST(Clashes, NameBothLines) {
  EXPECT_TRUE(says(error_of(with_secret("s") + "    - {app-code: a, secret-key: t}"),
                   "app.yml:5: ", "line 3 has the same `app-code`"));
  EXPECT_TRUE(says(error_of("routes:\n- path: /a/{x}\n- path: /b\n- path: /A/*"),
                   "app.yml:4: ", "line 2 match the same requests"));
}

TEST(Files, ThatAreNoConfigurationAreRefused) {
  EXPECT_TRUE(says(error_of(""), "app.yml:1: ", "none of Saltgate's settings"));
  EXPECT_TRUE(says(error_of("spring: {}\nserver.port: 1"), "app.yml:1: ", "none of Saltgate's"));
  EXPECT_TRUE(says(error_of("A=b"), "app.yml:1: ", "`key: value`"));
  EXPECT_TRUE(says(error_of("sign:\n\tconfig-mode: local"), "app.yml:2: ", "tabs"));
  EXPECT_TRUE(says(error_of("```yaml\nsign: {}\n```"), "app.yml:1: ", "Markdown"));
  EXPECT_TRUE(says(error_of(","), "app.yml:1: ", "not valid YAML"));
  EXPECT_TRUE(says(error_of("a: &a [*a]"), "app.yml:1: ", "its own anchor"));
  EXPECT_TRUE(says(error_of("a: " + std::string(100'000, '[')), "app.yml:1: ", "not valid YAML"));
  EXPECT_TRUE(says(error_from([] { load_file("/"); }), "cannot read /", "directory"));
}

}  // namespace
}  // namespace saltgate::config
