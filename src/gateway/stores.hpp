#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <string_view>

#include "config/settings.hpp"
#include "gateway/snapshot.hpp"
#include "model/listing.hpp"
#include "store/ledger/ledger.hpp"
#include "store/redis/secret_source.hpp"
#include "store/sql/directory/directory_source.hpp"

// Opens the stores that the settings name.
namespace saltgate::gateway {

/// The name of the embedded ledger.
inline constexpr std::string_view kStateFolder = "state-folder";

/// If the gateway last used another ledger, this one refuses what was signed before the switch.
std::unique_ptr<store::Ledger> open_ledger(const config::Settings& settings, const Clock& clock);

/// Keeps the snapshot in step with its sources: the file or the database, and secrets in Redis.
class SnapshotPublisher {
 public:
  /// The snapshot is ready when this returns. Throws if a source cannot be read.
  explicit SnapshotPublisher(const config::Settings& settings);
  ~SnapshotPublisher();

  [[nodiscard]] const CurrentSnapshot& current() const { return current_; }
  /// Null in local mode.
  [[nodiscard]] const store::sql::DirectorySource* database() const {
    return database_ ? &*database_ : nullptr;
  }
  [[nodiscard]] bool secrets_are_current() const { return !secrets_ || secrets_->healthy(); }
  /// Takes settings that name the same stores, which need not be in reach. If it throws, nothing
  /// has changed.
  void reload(config::Settings settings);

 private:
  using SharedSettings = std::shared_ptr<const config::Settings>;

  /// Without `settings`, those in force stay.
  void take(store::Listing listing, const SharedSettings& settings = nullptr);
  void refresh_secrets();
  void publish(store::Listing listing, const SharedSettings& settings);

  CurrentSnapshot current_;
  std::mutex mutex_;
  SharedSettings settings_;
  /// Kept only where secrets can change apart from it.
  std::optional<store::Listing> without_secrets_;
  std::optional<store::redis::SecretSource> secrets_;
  /// Last, so that its thread stops first.
  std::optional<store::sql::DirectorySource> database_;
};

}  // namespace saltgate::gateway
