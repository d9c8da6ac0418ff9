#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "core/directory.hpp"

namespace saltgate::store {

/// The directory that is in force. Any thread may replace it, whole.
class CurrentDirectory {
 public:
  using Snapshot = std::shared_ptr<const Directory>;

  /// One thread's way to it, which takes a lock only after a change.
  class Reader {
   public:
    explicit Reader(const CurrentDirectory& source) : source_(source) {}

    const Snapshot& get() {
      if (version_ != source_.version_.load(std::memory_order_acquire)) {
        const std::lock_guard lock(source_.mutex_);
        version_ = source_.version_;
        // A count of its own, so that requests on different threads share no cache line.
        const auto own = std::make_shared<Snapshot>(source_.current_);
        snapshot_ = Snapshot(own, own->get());
      }
      return snapshot_;
    }

   private:
    const CurrentDirectory& source_;
    std::uint64_t version_ = 0;
    Snapshot snapshot_;
  };

  /// Must be called once before any reader reads.
  void publish(Snapshot directory) {
    // Old snapshots are freed here, since freeing a large one would stall a worker.
    std::vector<Snapshot> unused;
    const std::lock_guard lock(mutex_);
    retired_.push_back(std::exchange(current_, std::move(directory)));
    for (Snapshot& old : std::exchange(retired_, {})) {
      (old.use_count() > 1 ? retired_ : unused).push_back(std::move(old));
    }
    ++version_;
  }

 private:
  mutable std::mutex mutex_;
  Snapshot current_;
  std::vector<Snapshot> retired_;
  std::atomic<std::uint64_t> version_ = 0;
};

}  // namespace saltgate::store
