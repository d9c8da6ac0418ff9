#include "store/embedded/dated_ahead.hpp"

#include <utility>

namespace saltgate::store {
namespace {

using Result = Settlement::Result;

class Session final : public LedgerSession {
 public:
  Session(std::unique_ptr<LedgerSession> shared, std::unique_ptr<LedgerSession> folder,
          Millis horizon)
      : shared_(std::move(shared)), folder_(std::move(folder)), horizon_(horizon) {}

  std::optional<Settlement> settle(const Claims& claims, Millis now, Waiter& waiter) override {
    if (claims.signed_at < horizon_ && gather_uses(claims, 0)) {
      uses_.dry_run = true;
      if (folder_->settle(uses_, now, waiter)->result == Result::replayed) {
        return Settlement{Result::replayed};
      }
    }
    // The shared ledger alone decides, so a full folder refuses nothing.
    if (!claims.dry_run && gather_uses(claims, now)) {
      folder_->settle(uses_, now, waiter);
    }
    return shared_->settle(claims, now, waiter);
  }

 private:
  /// Fills `uses_` with the nonces and signatures that are dated after that moment, if any are.
  bool gather_uses(const Claims& claims, Millis moment) {
    uses_.clear();
    uses_.signed_at = claims.signed_at;
    for (const Claim& claim : claims.claims) {
      if ((claim.kind == Claim::Kind::use_nonce || claim.kind == Claim::Kind::use_signature) &&
          claim.signed_at() > moment) {
        // Only the shared ledger knows what was issued.
        uses_.claims.emplace_back(claim).content = {};
      }
    }
    return !uses_.empty();
  }

  std::unique_ptr<LedgerSession> shared_;
  std::unique_ptr<LedgerSession> folder_;
  Millis horizon_;
  Claims uses_;
};

class RememberingLedger final : public Ledger {
 public:
  RememberingLedger(std::unique_ptr<Ledger> shared, std::unique_ptr<FolderLedger> folder)
      : folder_(std::move(folder)), shared_(std::move(shared)), horizon_(folder_->horizon()) {}

  std::unique_ptr<LedgerSession> open_session(EventLoop& loop) override {
    return std::make_unique<Session>(shared_->open_session(loop), folder_->open_session(loop),
                                     horizon_);
  }
  std::vector<std::int64_t> usage(std::span<const Quota> quotas) override {
    return shared_->usage(quotas);
  }
  [[nodiscard]] bool healthy() const override { return shared_->healthy(); }

 private:
  /// First, so that the folder is locked for as long as the other may write to it.
  std::unique_ptr<FolderLedger> folder_;
  std::unique_ptr<Ledger> shared_;
  Millis horizon_;
};

}  // namespace

std::unique_ptr<Ledger> remembering_dated_ahead(std::unique_ptr<Ledger> shared,
                                                std::unique_ptr<FolderLedger> folder) {
  return std::make_unique<RememberingLedger>(std::move(shared), std::move(folder));
}

}  // namespace saltgate::store
