#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "saltgate/policy.hpp"
#include "saltgate/secret.hpp"

namespace saltgate::store::redis {

class SecretCache;

/// Apps' secrets, kept in Redis under `sign:secretKey:<appCode>`.
class SecretSource {
 public:
  /// `on_change` runs on a thread of this object's, within 2 s of a change to the secret of an app
  /// last given to `apply`, and may call `apply`. Throws if Redis cannot be reached.
  SecretSource(const Secret& url, std::function<void()> on_change);
  ~SecretSource();

  /// Replaces each app's keys with its secret in Redis, or with none. While Redis is down the last
  /// known values are used. It blocks, and may be called from any thread.
  void apply(std::vector<App>& apps);
  /// Whether the last attempt to read worked. It never blocks, and any thread may ask.
  [[nodiscard]] bool healthy() const { return !down_; }

 private:
  void poll();
  void refresh();
  void warn_of_missing_secrets(const std::vector<App>& apps);

  std::string name_;
  std::function<void()> on_change_;
  std::mutex mutex_;
  std::unique_ptr<SecretCache> cache_;
  std::atomic<bool> down_ = false;
  std::ptrdiff_t missing_ = 0;
  /// Last, so that it has stopped before the rest goes.
  std::jthread thread_;
};

}  // namespace saltgate::store::redis
