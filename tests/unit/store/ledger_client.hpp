#pragma once

#include <array>
#include <memory>
#include <optional>
#include <ostream>
#include <string_view>
#include <utility>
#include <vector>

#include "store/ledger/ledger.hpp"
#include "store/test_loop.hpp"

namespace saltgate::store {

inline std::ostream& operator<<(std::ostream& stream, Settlement::Result result) {
  constexpr std::array kNames{"accepted",           "replayed",     "salt_unknown",   "salt_used",
                              "other_content",      "rate_limited", "quota_exceeded", "forgotten",
                              "past_former_window", "unavailable"};
  return stream << kNames.at(static_cast<std::size_t>(result));
}

}  // namespace saltgate::store

namespace saltgate::testing {

using Result = store::Settlement::Result;

inline constexpr Millis kTtl = 5 * kMinute;

/// One thread's session, which waits for each settlement whether it comes at once or later.
class LedgerClient final : private store::LedgerSession::Waiter {
 public:
  LedgerClient(store::Ledger& ledger, Millis time)
      : now(time), session_(ledger.open_session(loop)) {}

  store::Settlement settle(const Claims& claims) {
    settled_ = session_->settle(claims, now, *this);
    if (!settled_) {
      loop.run_until([this] { return settled_.has_value(); });
    }
    return *settled_;
  }

  /// Of a request that is signed now.
  Result settle(std::vector<Claim> claims, std::vector<Quota> quotas = {}) {
    return settle(Claims{std::move(claims), std::move(quotas), now}).result;
  }

  [[nodiscard]] Claim claim(Claim::Kind kind, std::string_view key,
                            std::string_view app = "shop") const {
    return {.kind = kind, .app = app, .key = key, .expires = now + kTtl};
  }
  [[nodiscard]] Claim nonce(std::string_view key, std::string_view app = "shop") const {
    return claim(Claim::Kind::use_nonce, key, app);
  }

  Result use(Claim::Kind kind, std::string_view key) { return settle({claim(kind, key)}); }
  Result use_nonce(std::string_view key, std::string_view app = "shop") {
    return settle({nonce(key, app)});
  }
  Result count(const Quota& quota) { return settle({}, {quota}); }

  Millis now;
  TestLoop loop;

 private:
  void on_settled(const store::Settlement& settlement) override { settled_ = settlement; }

  std::unique_ptr<store::LedgerSession> session_;
  std::optional<store::Settlement> settled_;
};

}  // namespace saltgate::testing
