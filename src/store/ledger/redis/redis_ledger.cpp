#include "store/ledger/redis/redis_ledger.hpp"

#include <algorithm>
#include <charconv>
#include <limits>
#include <stdexcept>

#include "store/ledger/redis/keeper.hpp"
#include "store/ledger/redis/script.hpp"
#include "store/ledger/redis/session.hpp"

namespace saltgate::store::redis {
namespace {

class RedisLedger final : public Ledger {
 public:
  explicit RedisLedger(const Options& options)
      : keeper_(options),
        url_(parse_url(options.url.reveal())),
        public_capacity_(static_cast<std::int64_t>(std::min<std::uint64_t>(
            options.public_capacity, std::numeric_limits<std::int64_t>::max()))),
        deadline_(options.deadline) {}

  std::unique_ptr<LedgerSession> open_session(EventLoop& loop) override {
    return std::make_unique<Session>(keeper_, loop, public_capacity_, deadline_);
  }
  std::vector<std::int64_t> usage(std::span<const Quota> quotas) override {
    std::vector<std::int64_t> counts(quotas.size());
    if (quotas.empty()) {
      return counts;
    }
    const Reply reply = Connection(url_, deadline_).call(script::read_counts(quotas));
    if (reply->type != REDIS_REPLY_ARRAY || reply->elements != counts.size()) {
      throw std::runtime_error(std::string(kGarbled.cause));
    }
    for (std::size_t index = 0; index < counts.size(); ++index) {
      const std::string_view text = text_of(*reply->element[index]);
      std::from_chars(text.data(), text.data() + text.size(), counts[index]);
    }
    return counts;
  }
  [[nodiscard]] bool healthy() const override { return keeper_.outage() == nullptr; }

 private:
  Keeper keeper_;
  Url url_;
  std::int64_t public_capacity_;
  Millis deadline_;
};

}  // namespace

std::unique_ptr<Ledger> open_redis_ledger(const Options& options) {
  return std::make_unique<RedisLedger>(options);
}

}  // namespace saltgate::store::redis
