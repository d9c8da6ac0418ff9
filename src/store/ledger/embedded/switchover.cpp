#include "store/ledger/embedded/switchover.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdio>
#include <fstream>
#include <utility>

#include "base/log.hpp"
#include "store/ledger/embedded/files.hpp"

namespace saltgate::store {
namespace {

constexpr int kVersion = 1;
constexpr const char* kFile = "last-ledger";
constexpr const char* kDraft = "last-ledger.new";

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

class GuardSession final : public LedgerSession {
 public:
  GuardSession(std::unique_ptr<LedgerSession> shared, std::unique_ptr<LedgerSession> folder,
               Horizons& horizons)
      : shared_(std::move(shared)), folder_(std::move(folder)), horizons_(horizons) {}

  std::optional<Settlement> settle(const Claims& claims, Millis now, Waiter& waiter) override {
    // A front end's signature may have been issued twice, which only the shared ledger can count.
    const auto may_be_held = [this](const Claim& claim) {
      return claim.signed_at() <
             (claim.unauthenticated ? horizons_.at_start : horizons_.latest.load());
    };
    if (gather_uses(claims, may_be_held)) {
      uses_.dry_run = true;
      if (folder_->settle(uses_, now, waiter)->result == Result::replayed) {
        return Settlement{Result::replayed};
      }
    }
    const std::optional<Settlement> settlement = shared_->settle(claims, now, waiter);
    const bool rejected = settlement && settlement->result == Result::unavailable;
    const auto is_ahead = [now](const Claim& claim) { return claim.signed_at() > now; };
    if (!rejected && !claims.dry_run && gather_uses(claims, is_ahead)) {
      for (const Claim& claim : uses_.claims) {
        horizons_.extend(claim.signed_at());
      }
      // The shared ledger decides, so a full folder refuses nothing. Its answer is not awaited,
      // so a future-dated use is recorded even if it turns out to be over a quota.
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
      if (stops_replay(claim) && wanted(claim)) {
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

class FutureDatedGuard final : public LedgerDecorator {
 public:
  FutureDatedGuard(std::unique_ptr<Ledger> shared, std::unique_ptr<FolderLedger> folder)
      : LedgerDecorator(std::move(shared)),
        folder_(std::move(folder)),
        horizons_{folder_->horizon()} {}
  /// The folder stays locked for as long as the shared ledger may write to it.
  ~FutureDatedGuard() override { inner_.reset(); }

  std::unique_ptr<LedgerSession> open_session(EventLoop& loop) override {
    return std::make_unique<GuardSession>(inner_->open_session(loop), folder_->open_session(loop),
                                          horizons_);
  }

 private:
  std::unique_ptr<FolderLedger> folder_;
  Horizons horizons_;
};

}  // namespace

std::optional<LastLedger> LastLedger::read(const std::filesystem::path& state) {
  std::ifstream file(state / kFile);
  if (!file) {
    return std::nullopt;
  }
  int version = 0;
  LastLedger last;
  file >> version >> last.name >> last.switched >> last.marker;
  return file && version == kVersion && last.switched >= 0 && last.marker >= 0 ? last
                                                                               : LastLedger{};
}

void LastLedger::write(const std::filesystem::path& state) const {
  try {
    const embedded::Folder folder(state);
    const Descriptor draft =
        folder.write(kDraft, fmt::format("{} {} {} {}\n", kVersion, name, switched, marker));
    if (::fsync(draft.get()) != 0 ||
        ::renameat(folder.descriptor(), kDraft, folder.descriptor(), kFile) != 0 ||
        ::fsync(folder.descriptor()) != 0) {
      folder.throw_unusable(kFile, errno);
    }
  } catch (const std::runtime_error& error) {
    log::warn(fmt::format("{} Until then, a change of `redis` may go unnoticed.", error.what()));
  }
}

std::unique_ptr<Ledger> with_future_dated_guard(std::unique_ptr<Ledger> shared,
                                                std::unique_ptr<FolderLedger> folder) {
  return std::make_unique<FutureDatedGuard>(std::move(shared), std::move(folder));
}

}  // namespace saltgate::store
