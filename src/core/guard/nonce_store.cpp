#include "saltgate/nonce_store.hpp"

#include <limits>
#include <map>
#include <memory_resource>
#include <mutex>
#include <stdexcept>
#include <unordered_set>
#include <utility>

namespace saltgate {
namespace {

class MemoryNonceStore final : public NonceStore {
 public:
  MemoryNonceStore(std::size_t capacity, Clock clock)
      : capacity_(capacity), clock_(std::move(clock)) {}

  bool claim(std::string_view key, Millis expires) override {
    const Millis now = clock_();
    const std::lock_guard lock(mutex_);
    forget_expired(now);
    std::pmr::string owned(key, &pool_);
    // Once the clock has been set back, what was forgotten would be good again.
    if (expires <= forgotten_until_ || held_.contains(owned)) {
      return false;
    }
    if (held_.size() >= capacity_) {
      throw std::length_error("the nonce store is full; give it a larger capacity");
    }
    by_expiry_.emplace(expires, &*held_.insert(std::move(owned)).first);
    return true;
  }

 private:
  void forget_expired(Millis now) {
    for (auto oldest = by_expiry_.begin(); oldest != by_expiry_.end() && oldest->first < now;
         oldest = by_expiry_.erase(oldest)) {
      forgotten_until_ = oldest->first;
      held_.erase(held_.find(*oldest->second));
    }
  }

  std::size_t capacity_;
  Clock clock_;
  std::mutex mutex_;
  /// New entries take the room of forgotten ones, so only growth allocates.
  std::pmr::unsynchronized_pool_resource pool_;
  std::pmr::unordered_set<std::pmr::string> held_{&pool_};
  std::pmr::multimap<Millis, const std::pmr::string*> by_expiry_{&pool_};
  Millis forgotten_until_ = std::numeric_limits<Millis>::min();
};

}  // namespace

std::shared_ptr<NonceStore> memory_nonce_store(std::size_t capacity, Clock clock) {
  if (capacity == 0 || !clock) {
    throw std::invalid_argument("a nonce store needs a capacity above 0, and a clock");
  }
  return std::make_shared<MemoryNonceStore>(capacity, std::move(clock));
}

}  // namespace saltgate
