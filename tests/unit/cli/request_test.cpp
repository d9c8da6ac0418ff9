#include "cli/output/curl_line.hpp"
#include "cli/output/json_output.hpp"
#include "cli/signed_call.hpp"
#include "config/support.hpp"

namespace saltgate::cli {
namespace {

using config::says;

SignedCall prepare(RequestOptions options, config::Variables variables = {}) {
  options.env_file = "/dev/null";
  variables.insert({{"ACCESS_KEY_ID", "app"},
                    {"SECRET_KEY", "QZQZ"},
                    {"SIGN_SCHEME", "header"},
                    {"API_BASE_URL", "http://127.0.0.1:1/base/"}});
  return prepare_call(options, config::environment_of(variables));
}

std::string error_of(const RequestOptions& options, const config::Variables& variables = {}) {
  return config::error_from([&] { prepare(options, variables); });
}

TEST(PrepareCall, PutsAPathUnderTheBaseAndEscapesWhatClientsWould) {
  EXPECT_EQ(prepare({.url = "/订 a?q[]=%2f+b#part"}).url(),
            "http://127.0.0.1:1/base/%E8%AE%A2%20a?q%5B%5D=%2f+b");
  EXPECT_EQ(prepare({.url = "https://localhost?a=1"}).url(), "https://localhost/?a=1");
}

TEST(PrepareCall, TreatsDataAsCurlDoes) {
  EXPECT_EQ(prepare({.url = "/"}).request.method, "GET");
  const OutgoingRequest form = prepare({.url = "/", .data = {"a=1", "b=2"}}).request;
  EXPECT_EQ(form.method, "POST");
  EXPECT_EQ(form.body, "a=1&b=2");
  EXPECT_EQ(form.headers.at(0).second, "application/x-www-form-urlencoded");
  const OutgoingRequest json = prepare({.url = "/",
                                        .method = "PUT",
                                        .headers = {"content-type:application/json"},
                                        .data = {"{}"}})
                                   .request;
  EXPECT_EQ(json.method, "PUT");
  EXPECT_EQ(json.headers.at(0).second, "application/json");
  EXPECT_TRUE(json.headers.at(1).first.starts_with("Sign-"));
}

TEST(PrepareCall, KeepsTheStoredAlgorithmForTheStoredScheme) {
  const config::Variables stored = {{"SIGN_SCHEME", "accesskey"},
                                    {"SIGN_ALGORITHM", "hmac-sha256"}};
  EXPECT_EQ(prepare({.url = "/"}, stored).signing.algorithm, Algorithm::hmac_sha256);
  EXPECT_EQ(prepare({.url = "/", .scheme = "accesskey"}, stored).signing.algorithm,
            Algorithm::hmac_sha256);
  EXPECT_EQ(prepare({.url = "/", .algorithm = "sha1"}, stored).signing.algorithm, Algorithm::sha1);
  EXPECT_EQ(prepare({.url = "/", .scheme = "header"}, stored).signing.algorithm, std::nullopt);
}

TEST(PrepareCall, RefusesWhatCannotBeSent) {
  EXPECT_TRUE(says(error_of({.url = "file:///a"}), "give a URL", "http://"));
  EXPECT_TRUE(says(error_of({.url = "http:///a"}), "the URL", "host"));
  EXPECT_TRUE(says(error_of({.url = "/", .method = "GET /"}), "-X", "method"));
  EXPECT_TRUE(says(error_of({.url = "/", .headers = {"A: b\r\nC: d"}}), "-H", "one line"));
  EXPECT_TRUE(says(error_of({.url = "/", .algorithm = "crc"}), "--algorithm", "unknown"));
  EXPECT_TRUE(says(error_of({.url = "/", .scheme = "appid", .with_params = true}), "--with-params",
                   "header"));
  EXPECT_TRUE(says(error_of({.url = "/"}, {{"SECRET_KEY", ""}}), "SECRET_KEY", "not set"));
}

TEST(CurlLine, QuotesForTheShell) {
  EXPECT_EQ(curl_line("http://h", {.target = "/a"}), "curl http://h/a");
  EXPECT_EQ(curl_line("http://[::1]", {.method = "HEAD", .target = "/"}),
            "curl --head --globoff 'http://[::1]/'");
  EXPECT_EQ(curl_line("http://h", {"PUT", "/?a&b", {{"Content-Type", "x/y"}}, "@it's $HOME"}),
            R"(curl -X PUT 'http://h/?a&b' -H 'Content-Type: x/y' --data-raw '@it'\''s $HOME')");
}

TEST(CurlLine, PipesABodyThatNoArgumentCanHold) {
  EXPECT_EQ(curl_line("http://h",
                      {.method = "POST", .target = "/", .body = std::string("-%\\\n\xFF\0", 6)}),
            R"(printf '\055%%\\\n\377\000' | curl http://h/ -H Content-Type: --data-binary @-)");
}

TEST(JsonOutput, IsUtf8WhateverTheBytes) {
  EXPECT_EQ(reply_json({200, "", "\xFF\xFE"}, false),
            R"({"status":200,"error":null,"verified":false,"body-base64":"//4="})"
            "\n");
  EXPECT_EQ(invalid_json("\xFF\"\n"), R"({"valid":false,"error":"?\"\n"})"
                                      "\n");
}

}  // namespace
}  // namespace saltgate::cli
