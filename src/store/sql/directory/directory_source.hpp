#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "base/time_zone.hpp"
#include "model/listing.hpp"

namespace saltgate::store::sql {

/// Keeps a listing in step with a database.
class DirectorySource {
 public:
  struct Options {
    Secret url;
    TimeZone time_zone;
    /// A route for which the file names no scheme has empty `schemes`.
    std::vector<Route> file_routes;
    Policy policy;
    /// Secrets come from Redis, so apps are listed without keys.
    bool secrets_elsewhere = false;
    /// Nonces, salts and limits are in Redis.
    bool shared_ledger = false;
  };

  /// Creates missing tables if it may, and delivers the first listing before it returns, or
  /// throws std::exception. Later listings come on its own thread, until it is destroyed.
  DirectorySource(Options options, std::function<void(Listing)> on_listing);
  DirectorySource(const DirectorySource&) = delete;
  DirectorySource& operator=(const DirectorySource&) = delete;
  ~DirectorySource();

  /// Joins other file routes and another policy to the tables as they were last read, and gives
  /// the listing to `accept`. Unless that throws, later listings are made with them too.
  void change_file(const std::vector<Route>& routes, const Policy& policy,
                   const std::function<void(Listing)>& accept);

  /// Whether the last poll of the database succeeded, and was recent. Any thread may ask.
  [[nodiscard]] bool healthy() const;
  /// How long ago the listing was last known to be current. Any thread may ask.
  [[nodiscard]] Millis age() const;

 private:
  class Watcher;
  std::unique_ptr<Watcher> watcher_;
};

}  // namespace saltgate::store::sql
