#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "config/settings.hpp"
#include "core/routing/directory.hpp"

namespace saltgate::gateway {

/// All that a request is judged by. It never changes.
struct Snapshot {
  std::shared_ptr<const config::Settings> settings;
  std::unique_ptr<const Directory> directory;
};

/// The snapshot that is in force. Any thread may replace it, whole.
class CurrentSnapshot {
 public:
  using Pointer = std::shared_ptr<const Snapshot>;

  /// One thread's way to it, which takes a lock only after a change.
  class Reader {
   public:
    explicit Reader(const CurrentSnapshot& source) : source_(source) {}

    const Pointer& get() {
      if (version_ != source_.version_.load(std::memory_order_acquire)) {
        const std::lock_guard lock(source_.mutex_);
        version_ = source_.version_;
        // A count of its own, so that requests on different threads share no cache line.
        const auto own = std::make_shared<Pointer>(source_.current_);
        snapshot_ = Pointer(own, own->get());
      }
      return snapshot_;
    }

   private:
    const CurrentSnapshot& source_;
    std::uint64_t version_ = 0;
    Pointer snapshot_;
  };

  /// For use off the request path, since it takes a lock.
  [[nodiscard]] Pointer get() const {
    const std::lock_guard lock(mutex_);
    return current_;
  }

  /// Counts the changes.
  [[nodiscard]] std::uint64_t version() const { return version_; }

  /// Must be called once before any reader reads.
  void publish(Pointer snapshot) {
    // Old snapshots are freed here, since freeing a large one would stall a worker.
    std::vector<Pointer> unused;
    const std::lock_guard lock(mutex_);
    retired_.push_back(std::exchange(current_, std::move(snapshot)));
    for (Pointer& old : std::exchange(retired_, {})) {
      (old.use_count() > 1 ? retired_ : unused).push_back(std::move(old));
    }
    ++version_;
  }

 private:
  mutable std::mutex mutex_;
  Pointer current_;
  std::vector<Pointer> retired_;
  std::atomic<std::uint64_t> version_ = 0;
};

}  // namespace saltgate::gateway
