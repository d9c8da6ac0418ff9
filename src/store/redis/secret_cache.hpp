#pragma once

#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "saltgate/policy.hpp"
#include "store/redis/connection.hpp"

namespace saltgate::store::redis {

/// A copy of some apps' secrets. Redis tells it which keys were written (client tracking), so that
/// keeping it fresh costs the same for any number of apps. For one thread at a time.
class SecretCache {
 public:
  explicit SecretCache(Url url) : url_(std::move(url)) {}

  /// From now on it holds these apps and no others. New ones have no secret until `refresh`.
  void follow(const std::vector<App>& apps);
  /// Blocks. If it throws Failure, the last known values stay.
  void refresh();
  /// Empty if there is none. The app must be one that it follows.
  [[nodiscard]] const Secret& secret_of(const std::string& code) const {
    return entries_.at(code).secret;
  }
  /// Whether a secret that `follow`'s caller may have seen has changed since the last call.
  bool take_change();

 private:
  struct Entry {
    Secret secret;
    /// False from `follow` to the end of the next `refresh`.
    bool seen = false;
  };

  /// If it throws, the old connections stay.
  void connect();
  [[nodiscard]] bool wants_new_connection();
  [[nodiscard]] bool is_tracked_and_many() const;
  void collect_notices();
  void read_stale();

  Url url_;
  std::optional<Connection> reader_;
  /// Absent if Redis refuses tracking.
  std::optional<Connection> notices_;
  std::unordered_map<std::string, Entry> entries_;
  std::vector<std::string> stale_;
  /// By the steady clock.
  Millis next_full_read_ = 0;
  Millis last_connect_ = 0;
  bool changed_ = false;
};

}  // namespace saltgate::store::redis
