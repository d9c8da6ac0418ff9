#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "saltgate/policy.hpp"
#include "saltgate/secret.hpp"

namespace saltgate::store::redis {

/// Apps' secrets, kept in Redis under `sign:secretKey:<appCode>`.
class SecretSource {
 public:
  /// `on_change` runs on a thread of this object's, within 2 s of a change to the secret of an app
  /// last given to `apply`, and may call `apply`. Throws if Redis cannot be reached.
  SecretSource(const Secret& url, std::function<void()> on_change);
  SecretSource(const SecretSource&) = delete;
  SecretSource& operator=(const SecretSource&) = delete;
  ~SecretSource();

  /// Replaces each app's keys with its secret in Redis, or with none. While Redis is down the last
  /// known values are used. It blocks, and may be called from any thread.
  void apply(std::vector<App>& apps);
  /// Whether the last attempt to read worked. It never blocks, and any thread may ask.
  [[nodiscard]] bool healthy() const;

 private:
  class Watcher;
  std::unique_ptr<Watcher> watcher_;
};

}  // namespace saltgate::store::redis
