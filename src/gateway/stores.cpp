#include "gateway/stores.hpp"

#include <utility>

#include "store/embedded/embedded_ledger.hpp"
#include "store/redis/redis_ledger.hpp"
#include "store/sql/salt_ledger.hpp"

namespace saltgate::gateway {

std::unique_ptr<store::Ledger> open_ledger(const config::Settings& settings, const Clock& clock) {
  if (!settings.redis.empty()) {
    return store::redis::open_redis_ledger({settings.redis, settings.public_capacity, clock});
  }
  std::unique_ptr<store::Ledger> embedded = store::open_embedded_ledger(
      {settings.state_dir, settings.nonce_capacity, settings.public_capacity, clock});
  if (settings.database.empty()) {
    return embedded;
  }
  return store::sql::with_sql_salts(std::move(embedded), {settings.database, settings.time_zone,
                                                          clock, settings.public_capacity});
}

DirectoryKeeper::DirectoryKeeper(const config::Settings& settings)
    : settings_(std::make_shared<const config::Settings>(settings)) {
  if (settings.secrets_from_redis) {
    secrets_.emplace(settings.redis, [this] { refresh_secrets(); });
  }
  if (settings.database.empty()) {
    take({settings.apps, settings.routes});
    return;
  }
  database_.emplace(
      store::sql::DirectorySource::Options{settings.database, settings.time_zone, settings.routes,
                                           settings.policy, settings.secrets_from_redis,
                                           !settings.redis.empty()},
      [this](store::Listing listing) { take(std::move(listing)); });
}

DirectoryKeeper::~DirectoryKeeper() {
  database_.reset();
  // From here on, the secrets' thread finds nothing to do while it is being stopped.
  const std::lock_guard lock(mutex_);
  without_secrets_.reset();
}

void DirectoryKeeper::reload(config::Settings settings) {
  const auto next = std::make_shared<const config::Settings>(std::move(settings));
  if (database_) {
    database_->change_file(next->routes, next->policy,
                           [&](store::Listing listing) { take(std::move(listing), next); });
  } else {
    take({next->apps, next->routes}, next);
  }
}

void DirectoryKeeper::take(store::Listing listing, const SharedSettings& settings) {
  const std::lock_guard lock(mutex_);
  std::optional<store::Listing> kept = secrets_ ? std::optional(listing) : std::nullopt;
  publish(std::move(listing), settings ? settings : settings_);
  without_secrets_ = std::move(kept);
}

void DirectoryKeeper::refresh_secrets() {
  const std::lock_guard lock(mutex_);
  if (without_secrets_) {
    publish(*without_secrets_, settings_);
  }
}

void DirectoryKeeper::publish(store::Listing listing, const SharedSettings& settings) {
  if (secrets_) {
    secrets_->apply(listing.apps);
  }
  auto directory = std::make_unique<const Directory>(settings->policy, std::move(listing.apps),
                                                     std::move(listing.routes));
  settings_ = settings;
  current_.publish(std::make_shared<const Snapshot>(Snapshot{settings_, std::move(directory)}));
}

monitor::Health health_of(const config::Settings& settings, const DirectoryKeeper& directory,
                          const store::Ledger& ledger) {
  monitor::Health health;
  if (const store::sql::DirectorySource* database = directory.database()) {
    health.stores.push_back({"database", database->healthy()});
    health.snapshot_age = database->age();
  }
  health.stores.push_back({settings.redis.empty() ? "state-folder" : "redis", ledger.healthy()});
  if (const std::optional<store::LedgerFill> fill = ledger.fill()) {
    health.ledger = {
        {"private", static_cast<std::uint64_t>(fill->of_apps), settings.nonce_capacity},
        {"public", static_cast<std::uint64_t>(fill->of_strangers), settings.public_capacity}};
  }
  return health;
}

}  // namespace saltgate::gateway
