#include "store/redis/redis_ledger.hpp"

#include <algorithm>
#include <limits>

#include "store/redis/keeper.hpp"
#include "store/redis/session.hpp"

namespace saltgate::store::redis {
namespace {

class RedisLedger final : public Ledger {
 public:
  explicit RedisLedger(const Options& options)
      : keeper_(options),
        public_capacity_(static_cast<std::int64_t>(std::min<std::uint64_t>(
            options.public_capacity, std::numeric_limits<std::int64_t>::max()))),
        deadline_(options.deadline) {}

  std::unique_ptr<LedgerSession> open_session(EventLoop& loop) override {
    return std::make_unique<Session>(keeper_, loop, public_capacity_, deadline_);
  }
  [[nodiscard]] bool healthy() const override { return keeper_.outage() == nullptr; }

 private:
  Keeper keeper_;
  std::int64_t public_capacity_;
  Millis deadline_;
};

}  // namespace

std::unique_ptr<Ledger> open_redis_ledger(const Options& options) {
  return std::make_unique<RedisLedger>(options);
}

}  // namespace saltgate::store::redis
