#include "store/ledger/sql/salt_ledger.hpp"

#include <algorithm>
#include <map>

#include "base/mailbox.hpp"
#include "base/steady_time.hpp"
#include "store/ledger/sql/salt_worker.hpp"

namespace saltgate::store::sql {
namespace {

using Result = Settlement::Result;

class Session final : public LedgerSession {
 public:
  Session(EventLoop& loop, SaltWorker& worker, std::unique_ptr<LedgerSession> inner)
      : loop_(loop), worker_(worker), inner_(std::move(inner)) {}

  std::optional<Settlement> settle(const Claims& claims, Millis now, Waiter& waiter) override {
    if (std::ranges::none_of(claims.claims, is_salt)) {
      return inner_->settle(claims, now, waiter);
    }
    // The salts and the quotas are in two stores, so a dry run has to show that both would pass.
    const bool trial = claims.quotas_first && !claims.dry_run && !claims.quotas.empty();
    return submit(claims, now, waiter, trial);
  }

 private:
  std::optional<Settlement> submit(const Claims& claims, Millis now, Waiter& waiter, bool trial) {
    const std::uint64_t number = ++last_number_;
    const auto resume_later =
        mailbox_.wrap([this, number](const Settlement& salt) { resume(number, salt); });
    SaltWorker::Job job{.dry_run = claims.dry_run || trial,
                        .now = now,
                        .deadline = steady_time() + SaltWorker::kDeadline,
                        .done = resume_later};
    for (const Claim& claim : claims.claims) {
      if (is_salt(claim)) {
        job.claims.push_back({is_issue(claim), std::string(claim.app), std::string(claim.key),
                              std::string(claim.path), std::string(claim.route), claims.signed_at,
                              claim.expires});
      }
    }
    if (!worker_.submit(std::move(job))) {
      return Settlement::unavailable("too many one-time salts are waiting for the database");
    }
    Pending& pending = pending_.try_emplace(number, *this, number, waiter).first->second;
    pending.rest = without_salts(claims, now);
    pending.now = now;
    if (trial) {
      pending.after_trial = &claims;
      pending.rest.dry_run = true;
      pending.rest.quotas_first = false;
    }
    pending.timer = loop_.timer();
    pending.timer->after(SaltWorker::kDeadline, [resume_later] {
      resume_later(Settlement::unavailable("the database did not settle a one-time salt in time"));
    });
    return std::nullopt;
  }

  struct Pending final : Waiter {
    Pending(Session& owner, std::uint64_t key, Waiter& caller)
        : session(owner), number(key), waiter(caller) {}

    void on_settled(const Settlement& settlement) override { session.finish(number, settlement); }

    Session& session;
    std::uint64_t number;
    Waiter& waiter;
    /// Set during a dry run: what to settle if that passes.
    const Claims* after_trial = nullptr;
    Claims rest;
    Millis now = 0;
    /// Null once the salt is settled.
    std::unique_ptr<EventLoop::Timer> timer;
  };

  static Claims without_salts(Claims claims, Millis now) {
    std::erase_if(claims.claims, is_salt);
    // The salt's age says nothing about what the inner ledger may have forgotten.
    if (std::ranges::all_of(claims.claims, is_issue)) {
      claims.signed_at = now;
    }
    return claims;
  }

  void resume(std::uint64_t number, const Settlement& salt) {
    const auto found = pending_.find(number);
    if (found == pending_.end() || !found->second.timer) {
      return;
    }
    Pending& pending = found->second;
    pending.timer.reset();
    if (salt.result != Result::accepted || pending.rest.empty()) {
      pending.on_settled(salt);
    } else if (const auto settled = inner_->settle(pending.rest, pending.now, pending)) {
      pending.on_settled(*settled);
    }
  }

  void finish(std::uint64_t number, std::optional<Settlement> settled) {
    const auto node = pending_.extract(number);
    const Pending& done = node.mapped();
    if (done.after_trial != nullptr && settled->result == Result::accepted) {
      settled = submit(*done.after_trial, done.now, done.waiter, false);
    }
    if (settled) {
      done.waiter.on_settled(*settled);
    }
  }

  EventLoop& loop_;
  SaltWorker& worker_;
  Mailbox mailbox_{loop_};
  std::uint64_t last_number_ = 0;
  std::map<std::uint64_t, Pending> pending_;
  std::unique_ptr<LedgerSession> inner_;
};

class SaltLedger final : public LedgerDecorator {
 public:
  SaltLedger(std::unique_ptr<Ledger> inner, SaltOptions options)
      : LedgerDecorator(std::move(inner)), worker_(std::move(options)) {}

  std::unique_ptr<LedgerSession> open_session(EventLoop& loop) override {
    return std::make_unique<Session>(loop, worker_, inner_->open_session(loop));
  }
  [[nodiscard]] bool salts_healthy() const override { return worker_.healthy(); }

 private:
  SaltWorker worker_;
};

}  // namespace

std::unique_ptr<Ledger> with_sql_salts(std::unique_ptr<Ledger> inner, SaltOptions options) {
  return std::make_unique<SaltLedger>(std::move(inner), std::move(options));
}

}  // namespace saltgate::store::sql
