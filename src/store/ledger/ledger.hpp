#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "base/event_loop.hpp"
#include "core/verify/claims.hpp"

namespace saltgate::store {

constexpr bool is_salt(const Claim& claim) {
  return claim.kind == Claim::Kind::issue_salt || claim.kind == Claim::Kind::use_salt;
}
constexpr bool is_issue(const Claim& claim) {
  return claim.kind == Claim::Kind::issue_salt || claim.kind == Claim::Kind::issue_signature;
}
/// The use of a nonce or signature: only the entry that it leaves stops a replay.
constexpr bool stops_replay(const Claim& claim) {
  return !is_salt(claim) && !is_issue(claim);
}

struct Settlement {
  enum class Result {
    accepted,
    /// A nonce or signature has been used up.
    replayed,
    salt_unknown,
    salt_used,
    /// The signature was not issued for this content, and has to be.
    other_content,
    rate_limited,
    quota_exceeded,
    /// Signed before the ledger last lost its memory, so it cannot be told from a replay.
    forgotten,
    /// Signed while a shorter window was in force, and older than that one.
    past_former_window,
    /// The ledger is full or out of reach.
    unavailable,
  };

  Result result = Result::accepted;
  /// For the two limits: when the window ends.
  Millis resets = 0;
  /// For `unavailable`: the cause, for the log. It points to static text.
  std::string_view cause;

  static Settlement unavailable(std::string_view why) {
    return {.result = Result::unavailable, .cause = why};
  }
  static Settlement over(const Quota& quota) {
    const bool daily = quota.kind == Quota::Kind::app_day;
    return {daily ? Result::quota_exceeded : Result::rate_limited, quota.resets};
  }
};

/// One thread's way to the ledger. It is used, and destroyed, on its loop's thread.
class LedgerSession {
 public:
  class Waiter {
   public:
    virtual void on_settled(const Settlement& settlement) = 0;

   protected:
    ~Waiter() = default;
  };

  virtual ~LedgerSession() = default;

  /// Settles the claims, all or none, and then counts the quotas, all or none. A request over a
  /// quota has still used its claims, unless `quotas_first` is set. Each step is atomic over all
  /// threads.
  ///
  /// Returns the settlement if it is known at once. Otherwise `waiter` is called exactly once,
  /// later, unless the session is destroyed first; `claims` stays valid until then.
  virtual std::optional<Settlement> settle(const Claims& claims, Millis now, Waiter& waiter) = 0;
};

/// Entries held, including expired ones that have not been cleaned away yet.
struct LedgerFill {
  /// Caused by clients that hold a secret.
  std::int64_t private_entries = 0;
  /// Caused by unauthenticated clients.
  std::int64_t public_entries = 0;
};

/// Remembers what has been used, and counts calls. It must outlive its sessions.
class Ledger {
 public:
  virtual ~Ledger() = default;
  virtual std::unique_ptr<LedgerSession> open_session(EventLoop& loop) = 0;
  /// The calls counted against each quota. Any thread may ask; it may block, and throws
  /// std::runtime_error if the store is out of reach.
  [[nodiscard]] virtual std::vector<std::int64_t> usage(std::span<const Quota> quotas) = 0;
  /// Whether its store can be reached. It never blocks, and any thread may ask.
  [[nodiscard]] virtual bool healthy() const { return true; }
  /// The same for a database that it keeps salts in.
  [[nodiscard]] virtual bool salts_healthy() const { return true; }
  /// Unset where the store does its own counting. It never blocks, and any thread may ask.
  [[nodiscard]] virtual std::optional<LedgerFill> fill() const { return std::nullopt; }
};

/// Passes every question on to another ledger. A subclass adds its own sessions.
class LedgerDecorator : public Ledger {
 public:
  explicit LedgerDecorator(std::unique_ptr<Ledger> inner) : inner_(std::move(inner)) {}

  std::vector<std::int64_t> usage(std::span<const Quota> quotas) final {
    return inner_->usage(quotas);
  }
  [[nodiscard]] bool healthy() const final { return inner_->healthy(); }
  [[nodiscard]] std::optional<LedgerFill> fill() const final { return inner_->fill(); }

 protected:
  std::unique_ptr<Ledger> inner_;
};

/// How full a store may be for it to take an entry of an app that has `held` already.
///
/// Past the capacity lies a reserve, open to an app while it holds less than is left of it. So an
/// app that filled the store gets none, the next takes a half, and some is left for the rest.
constexpr std::int64_t capacity_for_app(std::int64_t capacity, std::int64_t held) {
  return capacity + std::max<std::int64_t>((capacity + 3) / 4 - held, 0);
}

}  // namespace saltgate::store
