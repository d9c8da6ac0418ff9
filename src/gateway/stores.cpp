#include "gateway/stores.hpp"

#include <algorithm>
#include <chrono>
#include <thread>
#include <utility>

#include "base/log.hpp"
#include "store/ledger/embedded/embedded_ledger.hpp"
#include "store/ledger/embedded/switchover.hpp"
#include "store/ledger/redis/redis_ledger.hpp"
#include "store/ledger/sql/salt_ledger.hpp"
#include "store/redis/url.hpp"
#include "text/strings.hpp"

namespace saltgate::gateway {
namespace {

std::unique_ptr<store::FolderLedger> open_folder(const config::Settings& settings,
                                                 const Clock& clock) {
  return store::open_embedded_ledger(
      {settings.state_dir, settings.nonce_capacity, settings.public_capacity, clock});
}

/// Compares the ledger of that name with the one used last, and notes it if `folder` is open.
store::LastLedger take_over(std::string_view name, const std::filesystem::path& state,
                            const store::FolderLedger* folder, const Clock& clock) {
  const std::optional<store::LastLedger> last = store::LastLedger::read(state);
  const Millis now = clock();
  store::LastLedger next{std::string(name)};
  if (last && last->name == name) {
    next = *last;
  } else if (last && (folder != nullptr || last->name != kStateFolder)) {
    next.switched = now;
  } else if (name != kStateFolder) {
    // The folder's own ledger may have been left a moment ago, or a year.
    next.switched = folder != nullptr ? folder->horizon() : store::estimate_last_use(state);
  }
  next.switched = std::min(next.switched, now);
  if (folder != nullptr && next != last) {
    next.write(state);
  }
  if (next.switched >= now - now % kSecond) {
    log::info("This gateway last used another ledger, so what was signed before now is refused.");
    // Some schemes count whole seconds, and a fresh request must not look older than the switch.
    std::this_thread::sleep_for(std::chrono::milliseconds(kSecond - now % kSecond));
  }
  return next;
}

std::unique_ptr<store::Ledger> open_shared_ledger(const config::Settings& settings,
                                                  const Clock& clock) {
  const std::string name = "redis://" + store::redis::parse_url(settings.redis.reveal()).describe();
  std::unique_ptr<store::FolderLedger> folder;
  try {
    folder = open_folder(settings, clock);
  } catch (const std::runtime_error& error) {
    log::warn(concat(error.what(),
                     " Redis works without it, but after a change of `redis` a request that was "
                     "accepted before could pass once more."));
  }
  store::LastLedger last = take_over(name, settings.state_dir, folder.get(), clock);
  store::redis::Options options{.url = settings.redis,
                                .public_capacity = settings.public_capacity,
                                .clock = clock,
                                .forget_until = last.switched,
                                .known_marker = last.marker};
  if (!folder) {
    return store::redis::open_redis_ledger(options);
  }
  options.on_new_marker = [last, state = settings.state_dir](std::int64_t marker) mutable {
    last.marker = marker;
    last.write(state);
  };
  return store::with_future_dated_guard(store::redis::open_redis_ledger(options),
                                        std::move(folder));
}

}  // namespace

std::unique_ptr<store::Ledger> open_ledger(const config::Settings& settings, const Clock& clock) {
  if (!settings.redis.empty()) {
    return open_shared_ledger(settings, clock);
  }
  std::unique_ptr<store::FolderLedger> embedded = open_folder(settings, clock);
  const store::LastLedger last = take_over(kStateFolder, settings.state_dir, embedded.get(), clock);
  if (last.switched != 0) {
    embedded->forget_until(last.switched);
  }
  if (settings.database.empty()) {
    return embedded;
  }
  return store::sql::with_sql_salts(std::move(embedded), {settings.database, settings.time_zone,
                                                          clock, settings.public_capacity});
}

SnapshotPublisher::SnapshotPublisher(const config::Settings& settings)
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

SnapshotPublisher::~SnapshotPublisher() {
  database_.reset();
  // From here on, the secrets' thread finds nothing to do while it is being stopped.
  const std::lock_guard lock(mutex_);
  without_secrets_.reset();
}

void SnapshotPublisher::reload(config::Settings settings) {
  const auto next = std::make_shared<const config::Settings>(std::move(settings));
  if (database_) {
    database_->change_file(next->routes, next->policy,
                           [&](store::Listing listing) { take(std::move(listing), next); });
  } else {
    take({next->apps, next->routes}, next);
  }
}

void SnapshotPublisher::take(store::Listing listing, const SharedSettings& settings) {
  const std::lock_guard lock(mutex_);
  std::optional<store::Listing> kept = secrets_ ? std::optional(listing) : std::nullopt;
  publish(std::move(listing), settings ? settings : settings_);
  without_secrets_ = std::move(kept);
}

void SnapshotPublisher::refresh_secrets() {
  const std::lock_guard lock(mutex_);
  if (without_secrets_) {
    publish(*without_secrets_, settings_);
  }
}

void SnapshotPublisher::publish(store::Listing listing, const SharedSettings& settings) {
  if (secrets_) {
    secrets_->apply(listing.apps);
  }
  auto directory = std::make_unique<const Directory>(settings->policy, std::move(listing.apps),
                                                     std::move(listing.routes));
  settings_ = settings;
  current_.publish(std::make_shared<const Snapshot>(Snapshot{settings_, std::move(directory)}));
}

}  // namespace saltgate::gateway
