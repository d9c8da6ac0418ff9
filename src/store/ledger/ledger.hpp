#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "base/event_loop.hpp"
#include "core/verify/claims.hpp"

namespace saltgate::store {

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
  /// quota has still used its claims. Each step is atomic over all threads.
  ///
  /// Returns the settlement if it is known at once. Otherwise `waiter` is called exactly once,
  /// later, unless the session is destroyed first; `claims` stays valid until then.
  virtual std::optional<Settlement> settle(const Claims& claims, Millis now, Waiter& waiter) = 0;
};

/// Entries held, expired ones that are still to be cleaned away among them.
struct LedgerFill {
  std::int64_t of_apps = 0;
  std::int64_t of_strangers = 0;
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

}  // namespace saltgate::store
