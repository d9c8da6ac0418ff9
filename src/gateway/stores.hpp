#pragma once

#include <memory>
#include <mutex>
#include <optional>

#include "config/settings.hpp"
#include "store/current_directory.hpp"
#include "store/ledger.hpp"
#include "store/listing.hpp"
#include "store/redis/secret_source.hpp"
#include "store/sql/directory_source.hpp"

// Opens the stores that the settings name.
namespace saltgate::gateway {

std::unique_ptr<store::Ledger> open_ledger(const config::Settings& settings, const Clock& clock);

/// Keeps the directory in step with its sources: the file or the database, and secrets in Redis.
class DirectoryKeeper {
 public:
  /// The directory is ready when this returns. Throws if a source cannot be read.
  explicit DirectoryKeeper(const config::Settings& settings);
  ~DirectoryKeeper();

  [[nodiscard]] const store::CurrentDirectory& current() const { return current_; }

 private:
  void take(store::Listing listing);
  void refresh_secrets();
  void publish(store::Listing listing);

  Policy policy_;
  store::CurrentDirectory current_;
  std::mutex mutex_;
  /// Kept only where secrets can change apart from it.
  std::optional<store::Listing> without_secrets_;
  std::optional<store::redis::SecretSource> secrets_;
  /// Last, so that its thread stops first.
  std::optional<store::sql::DirectorySource> database_;
};

}  // namespace saltgate::gateway
