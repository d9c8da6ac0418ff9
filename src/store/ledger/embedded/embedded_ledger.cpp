#include "store/ledger/embedded/embedded_ledger.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdlib>
#include <mutex>

#include "store/ledger/embedded/state_folder.hpp"
#include "store/ledger/embedded/transaction.hpp"

namespace saltgate::store {
namespace {

/// One shard is cleaned this often, so that memory comes back even if no request does.
constexpr Millis kCleaningInterval = 250;
/// A failed write counts only so long, since a node that gets no calls never tries another.
constexpr Millis kUnhealthyFor = 30 * kSecond;

class EmbeddedLedger final : public FolderLedger {
 public:
  explicit EmbeddedLedger(const EmbeddedOptions& options)
      : state_(options), clock_(options.clock) {}

  std::unique_ptr<LedgerSession> open_session(EventLoop& loop) override {
    return std::make_unique<Session>(*this, loop);
  }

  std::vector<std::int64_t> usage(std::span<const Quota> quotas) override {
    std::vector<std::int64_t> counts;
    counts.reserve(quotas.size());
    for (const Quota& quota : quotas) {
      const embedded::Address address = state_.fingerprinter.address(quota);
      embedded::Shard& shard = state_.shard(address.shard);
      const std::lock_guard lock(shard);
      counts.push_back(static_cast<std::int64_t>(shard.find(address.fingerprint).calls()));
    }
    return counts;
  }

  [[nodiscard]] bool healthy() const override {
    const Millis now = clock_();
    return std::ranges::none_of(state_.shards, [&](const auto& shard) {
      return shard->failed_at() != 0 && std::abs(now - shard->failed_at()) < kUnhealthyFor;
    });
  }

  [[nodiscard]] std::optional<LedgerFill> fill() const override { return state_.occupancy.fill(); }

  [[nodiscard]] Millis horizon() const override {
    Millis latest = 0;
    for (const auto& shard : state_.shards) {
      const std::lock_guard lock(*shard);
      latest = std::max(latest, shard->retention().horizon());
    }
    return latest;
  }

  void forget_until(Millis moment) override {
    for (const auto& shard : state_.shards) {
      const std::lock_guard lock(*shard);
      shard->retention().note_wiped(moment);
    }
  }

 private:
  class Session final : public LedgerSession {
   public:
    Session(EmbeddedLedger& ledger, EventLoop& loop)
        : ledger_(ledger), transaction_(ledger.state_), timer_(loop.timer()) {
      ++ledger_.session_count_;
      schedule_cleaning();
    }
    ~Session() override { --ledger_.session_count_; }

    std::optional<Settlement> settle(const Claims& claims, Millis now,
                                     Waiter& /*waiter*/) override {
      return transaction_.settle(claims, now);
    }

   private:
    // The sessions share the work, so that its pace does not depend on the number of threads.
    void schedule_cleaning() {
      timer_->after(kCleaningInterval * ledger_.session_count_, [this] {
        ledger_.clean_next_shard();
        schedule_cleaning();
      });
    }

    EmbeddedLedger& ledger_;
    embedded::Transaction transaction_;
    std::unique_ptr<EventLoop::Timer> timer_;
  };

  void clean_next_shard() {
    embedded::Shard& shard = state_.shard(next_to_clean_++ % embedded::kShardCount);
    const Millis now = clock_();
    const std::lock_guard lock(shard);
    shard.clean(now);
  }

  embedded::StateFolder state_;
  Clock clock_;
  std::atomic<std::size_t> next_to_clean_ = 0;
  std::atomic<Millis> session_count_ = 0;
};

}  // namespace

std::unique_ptr<FolderLedger> open_embedded_ledger(const EmbeddedOptions& options) {
  return std::make_unique<EmbeddedLedger>(options);
}

Millis estimate_last_use(const std::filesystem::path& folder) {
  using std::chrono::milliseconds;
  Millis latest = 0;
  std::error_code error;
  for (const auto& file : std::filesystem::directory_iterator(folder / "ledger", error)) {
    if (const auto written = file.last_write_time(error); !error) {
      const auto since_epoch = std::chrono::file_clock::to_sys(written).time_since_epoch();
      // A mapped file's time stands still until the kernel has written it out.
      latest = std::max(latest, std::chrono::floor<milliseconds>(since_epoch).count() + kMinute);
    }
  }
  return latest;
}

}  // namespace saltgate::store
