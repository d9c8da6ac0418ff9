#include <gtest/gtest.h>

#include <filesystem>
#include <memory>
#include <string>

#include "../http/wire.hpp"
#include "config/load.hpp"
#include "crypto/random.hpp"
#include "gateway/gateway.hpp"

namespace saltgate::gateway {
namespace {

using http::test::Port;
using http::test::Wire;

class Tunnel : public ::testing::Test {
 protected:
  void SetUp() override { std::filesystem::create_directory(folder); }
  void TearDown() override { std::filesystem::remove_all(folder); }

  [[nodiscard]] config::Settings settings() const {
    const std::string text =
        "server: {listen: '127.0.0.1:0', threads: 1}\n"
        "routes: [{path: /chat, scheme: none}]\n"
        "upstream: " +
        upstream.url();
    return config::load_text(text, folder / "saltgate.yaml").settings;
  }

  std::filesystem::path folder = std::filesystem::temp_directory_path() / random_hex(16);
  Port upstream;
};

TEST_F(Tunnel, KeepsNoOldDirectoryAlive) {
  Gateway gateway(settings());
  const std::weak_ptr<const Directory> first = gateway.directory();
  // The key and its answer are those of RFC 6455, section 1.3.
  const std::string upgrade = "Connection: Upgrade\r\nUpgrade: websocket\r\n";
  Wire client = Wire::connect(gateway.port());
  client.send("GET /chat HTTP/1.1\r\nHost: api\r\n" + upgrade +
              "Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\n\r\n");
  Wire origin = upstream.accept();
  origin.read_head();
  origin.send("HTTP/1.1 101 Switching Protocols\r\n" + upgrade +
              "Sec-WebSocket-Accept: s3pPLMBiTxaQ9kYGzzhZRbK+xOo=\r\n\r\n");
  ASSERT_EQ(client.read_head().status(), 101);

  // The worker moves on with its next request, and the next change frees what is unused.
  gateway.reload(settings());
  Wire other = Wire::connect(gateway.port());
  other.send("GET /none HTTP/1.1\r\nHost: api\r\n\r\n");
  ASSERT_EQ(other.read_message().status(), 404);
  gateway.reload(settings());
  EXPECT_TRUE(first.expired());

  client.send("ping");
  EXPECT_EQ(origin.read(4), "ping");
}

}  // namespace
}  // namespace saltgate::gateway
