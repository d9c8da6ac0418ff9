#include "store/ledger/embedded/dated_ahead.hpp"

#include <atomic>
#include <utility>

namespace saltgate::store {
namespace {

using Result = Settlement::Result;

/// Moments past the signing time of all that the folder holds.
struct Horizons {
  Millis at_start;
  std::atomic<Millis> latest = at_start;

  void extend(Millis signed_at) {
    // Rounded up, so that it changes about once a second.
    const Millis past = (signed_at / kSecond + 1) * kSecond;
    for (Millis known = latest; known < past && !latest.compare_exchange_weak(known, past);) {
    }
  }
};

class Session final : public LedgerSession {
 public:
  Session(std::unique_ptr<LedgerSession> shared, std::unique_ptr<LedgerSession> folder,
          Horizons& horizons)
      : shared_(std::move(shared)), folder_(std::move(folder)), horizons_(horizons) {}

  std::optional<Settlement> settle(const Claims& claims, Millis now, Waiter& waiter) override {
    // A front end's signature may have been issued twice, which only the shared ledger can count.
    const auto may_be_held = [this](const Claim& claim) {
      return claim.signed_at() <
             (claim.from_stranger ? horizons_.at_start : horizons_.latest.load());
    };
    if (gather_uses(claims, may_be_held)) {
      uses_.dry_run = true;
      if (folder_->settle(uses_, now, waiter)->result == Result::replayed) {
        return Settlement{Result::replayed};
      }
    }
    const std::optional<Settlement> settlement = shared_->settle(claims, now, waiter);
    const bool turned_away = settlement && settlement->result == Result::unavailable;
    const auto is_ahead = [now](const Claim& claim) { return claim.signed_at() > now; };
    if (!turned_away && !claims.dry_run && gather_uses(claims, is_ahead)) {
      for (const Claim& claim : uses_.claims) {
        horizons_.extend(claim.signed_at());
      }
      // The shared ledger decides, so a full folder refuses nothing.
      folder_->settle(uses_, now, waiter);
    }
    return settlement;
  }

 private:
  /// Fills `uses_` with the nonces and signatures that are wanted, and says whether there are any.
  template <typename Condition>
  bool gather_uses(const Claims& claims, Condition wanted) {
    uses_.clear();
    uses_.signed_at = claims.signed_at;
    for (const Claim& claim : claims.claims) {
      if ((claim.kind == Claim::Kind::use_nonce || claim.kind == Claim::Kind::use_signature) &&
          wanted(claim)) {
        // The folder does not know what was issued for which content.
        uses_.claims.emplace_back(claim).content = {};
      }
    }
    return !uses_.empty();
  }

  std::unique_ptr<LedgerSession> shared_;
  std::unique_ptr<LedgerSession> folder_;
  Horizons& horizons_;
  Claims uses_;
};

class RememberingLedger final : public Ledger {
 public:
  RememberingLedger(std::unique_ptr<Ledger> shared, std::unique_ptr<FolderLedger> folder)
      : folder_(std::move(folder)), shared_(std::move(shared)), horizons_{folder_->horizon()} {}

  std::unique_ptr<LedgerSession> open_session(EventLoop& loop) override {
    return std::make_unique<Session>(shared_->open_session(loop), folder_->open_session(loop),
                                     horizons_);
  }
  std::vector<std::int64_t> usage(std::span<const Quota> quotas) override {
    return shared_->usage(quotas);
  }
  [[nodiscard]] bool healthy() const override { return shared_->healthy(); }

 private:
  /// First, so that the folder is locked for as long as the other may write to it.
  std::unique_ptr<FolderLedger> folder_;
  std::unique_ptr<Ledger> shared_;
  Horizons horizons_;
};

}  // namespace

std::unique_ptr<Ledger> remembering_dated_ahead(std::unique_ptr<Ledger> shared,
                                                std::unique_ptr<FolderLedger> folder) {
  return std::make_unique<RememberingLedger>(std::move(shared), std::move(folder));
}

}  // namespace saltgate::store
