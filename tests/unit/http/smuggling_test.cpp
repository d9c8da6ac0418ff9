#include "http/wire/smuggling.hpp"

#include <string>

#include "http/rig.hpp"

namespace saltgate::http::test {
namespace {

const std::string kInner = "GET /admin HTTP/1.1\r\nHost: api\r\n\r\n";

TEST(RequestLookalikes, AreFoundWhereverALenientServerWould) {
  for (const std::string& body :
       {kInner, "{\"a\":1}\r\n" + kInner, std::string("{}get admin http/1.0\n\n"),
        std::string("x=1\nGET\t/admin\n"), std::string("\r\n DELETE "), std::string("del"),
        std::string("GET %2Fadmin\r\n"), std::string("GET\xa0%2Fadmin\n"),
        std::string("{}\nGET\rhttp://a/admin\n"), std::string("{\x85/admin?")}) {
    EXPECT_TRUE(resembles_request(body)) << body;
  }
}

TEST(RequestLookalikes, AreNotUsualBodies) {
  for (const char* body :
       {"", "/", "ab", R"({"url": "http://a/b", "n": "x y"})", "a=1&b=x/y", "ff\r\n{}", "<a>b</a>",
        "[1, 2]\n", "{\r\n  \"a\": [\r\n    true\r\n  ]\r\n}"}) {
    EXPECT_FALSE(resembles_request(body)) << body;
  }
}

class Smuggling : public Rig {
 protected:
  /// Plays an upstream that answers without reading the body, and then hopes for more requests.
  bool ends_its_connection(const std::string& request) {
    Wire client = call(request);
    Wire origin = upstream.accept();
    const bool told = origin.read_head().has("Connection: close\r\n");
    origin.send(kOk);
    EXPECT_EQ(client.read_message().body, "ok");
    if (told) {
      origin.read_to_close();
    }
    return told;
  }

  static std::string with_body(const std::string& method, const std::string& body) {
    return method + " / HTTP/1.1\r\nHost: api\r\nContent-Length: " + std::to_string(body.size()) +
           "\r\n\r\n" + body;
  }
};

TEST_F(Smuggling, AnUnusualMethodsBodyIsAlwaysTheLast) {
  for (const char* method : {"GET", "get", "DELETE", "OPTIONS", "post", "PROPFIND", "X"}) {
    EXPECT_TRUE(ends_its_connection(with_body(method, "{}"))) << method;
  }
}

TEST_F(Smuggling, SoIsAStreamedBodyThatHoldsARequest) {
  for (const char* method : {"POST", "PUT", "PATCH"}) {
    EXPECT_TRUE(ends_its_connection(with_body(method, kInner))) << method;
  }
  EXPECT_TRUE(ends_its_connection(kChunkedPost + "22\r\n" + kInner + "\r\n0\r\n\r\n"));
}

TEST_F(Smuggling, SoIsAHeldBodyThatHoldsARequest) {
  hold_bodies(kMiB);
  EXPECT_TRUE(ends_its_connection(with_body("POST", std::string(20'000, '{') + kInner)));
}

TEST_F(Smuggling, SoIsABodyThatHasNotBeenSeenWhole) {
  EXPECT_TRUE(ends_its_connection(post_of(100) + "{}"));
  EXPECT_TRUE(ends_its_connection(kChunkedPost + "2\r\n{}\r\n"));
  EXPECT_TRUE(ends_its_connection(post_of(kMiB)));
}

TEST_F(Smuggling, AUsualPostKeepsItsConnection) {
  Wire client = call(with_body("POST", "{}"));
  Wire origin = serve(kOk);
  client.read_message();
  client.send(kChunkedPost + "2\r\n{}\r\n0\r\n\r\n");
  const Received second = origin.read_message();
  EXPECT_EQ(second.body, "{}");
  EXPECT_FALSE(second.has("Connection"));
}

}  // namespace
}  // namespace saltgate::http::test
