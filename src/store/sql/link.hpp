#pragma once

#include <memory>
#include <mutex>

#include "store/sql/database.hpp"

namespace saltgate::store::sql {

/// A background thread's connection, which another thread can end for good.
class Link {
 public:
  /// Replaces any earlier connection.
  Database& open(const Secret& url, const Database::Options& options) {
    close();
    auto opened = std::make_unique<Database>(url, options);
    const std::scoped_lock lock(mutex_);
    if (ended_) {
      throw Error("the gateway is stopping");
    }
    database_ = std::move(opened);
    return *database_;
  }

  void close() {
    const std::scoped_lock lock(mutex_);
    database_.reset();
  }

  /// Null while it is closed.
  [[nodiscard]] Database* get() const { return database_.get(); }

  /// Any thread may call it.
  void end() {
    const std::scoped_lock lock(mutex_);
    ended_ = true;
    if (database_) {
      database_->interrupt();
    }
  }

 private:
  std::mutex mutex_;
  std::unique_ptr<Database> database_;
  bool ended_ = false;
};

}  // namespace saltgate::store::sql
