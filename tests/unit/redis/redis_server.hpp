#pragma once

#include <sys/types.h>

#include <functional>
#include <initializer_list>
#include <string>
#include <vector>

#include "base/descriptor.hpp"
#include "store/embedded_fixture.hpp"
#include "store/redis/connection.hpp"

namespace saltgate::testing {

/// Throws if it has not come true within half a minute.
void wait_until(const std::function<bool()>& done);

/// A real redis-server on loopback, which saves only when told to.
class RedisServer {
 public:
  explicit RedisServer(std::vector<std::string> options = {});
  RedisServer(const RedisServer&) = delete;
  RedisServer& operator=(const RedisServer&) = delete;
  ~RedisServer() { kill(); }

  void start();
  void kill();
  void freeze() const;
  void thaw() const;

  [[nodiscard]] Secret url(std::string_view account = "", std::string_view path = "") const;
  store::redis::Reply call(std::initializer_list<std::string_view> words) const;

 private:
  TemporaryFolder folder_;
  std::vector<std::string> options_;
  Descriptor port_claim_;
  std::string port_;
  pid_t process_ = 0;
};

}  // namespace saltgate::testing
