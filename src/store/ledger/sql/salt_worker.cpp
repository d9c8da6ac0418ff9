#include "store/ledger/sql/salt_worker.hpp"

#include <cstdlib>

#include "base/log.hpp"
#include "base/steady_time.hpp"
#include "text/strings.hpp"

namespace saltgate::store::sql {
namespace {

constexpr std::size_t kMostJobs = 4096;
constexpr Millis kTimeout = 5 * kSecond;
constexpr Millis kRetryPause = 250;
constexpr Millis kCheckEvery = kSecond;
constexpr Millis kSweepEvery = 5 * kSecond;
constexpr Millis kCountEvery = kMinute;
constexpr Millis kLogEvery = 30 * kSecond;
constexpr std::string_view kFailed = "the database could not settle a one-time salt";
constexpr std::string_view kNoTable =
    "the table api_dynamic_salt_log is missing; run `saltgate db migrate`";

}  // namespace

SaltWorker::SaltWorker(SaltOptions options)
    : options_(std::move(options)),
      database_(options_.url, {options_.time_zone, kTimeout, false, stop_.get_token()}),
      thread_([this] { run(stop_.get_token()); }) {}

bool SaltWorker::healthy() const {
  const Millis since = busy_since_;
  const bool stuck = since != 0 && steady_time() - since > kDeadline;
  return !in_use_ || (!failing_ && !stuck);
}

bool SaltWorker::submit(Job job) {
  in_use_ = true;
  {
    const std::scoped_lock lock(mutex_);
    if (jobs_.size() >= kMostJobs) {
      return false;
    }
    jobs_.push_back(std::move(job));
  }
  wake_.notify_one();
  return true;
}

std::optional<SaltWorker::Job> SaltWorker::next(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  const std::chrono::milliseconds patience(more_to_sweep_ ? 10 : kSecond);
  if (!wake_.wait_for(lock, stop, patience, [this] { return !jobs_.empty(); })) {
    return std::nullopt;
  }
  Job job = std::move(jobs_.front());
  jobs_.pop_front();
  return job;
}

void SaltWorker::run(const std::stop_token& stop) {
  for (std::optional<Job> job; !stop.stop_requested(); job = next(stop)) {
    busy_since_ = steady_time();
    check();
    sweep_expired();
    if (job && steady_time() < job->deadline) {
      job->done(settle(*job));
    }
    busy_since_ = 0;
  }
}

SaltLog* SaltWorker::connected() {
  if (steady_time() < next_attempt_) {
    return nullptr;
  }
  cause_ = kFailed;
  try {
    Database& database = database_.get();
    if (!log_ && database.has_table("api_dynamic_salt_log")) {
      log_.emplace(database, options_.capacity);
    }
    if (log_) {
      return &*log_;
    }
    cause_ = kNoTable;
  } catch (const std::exception& error) {
    failed(error);
    database_.close();
  }
  failing_ = true;
  next_attempt_ = steady_time() + kRetryPause;
  return nullptr;
}

Settlement SaltWorker::settle(const Job& job) {
  // A read-only server has written nothing, so the job may go to wherever the name leads by now.
  for (int attempt = 0; attempt < 2; ++attempt) {
    SaltLog* log = connected();
    if (log == nullptr) {
      break;
    }
    try {
      const Settlement settled = log->settle(job.claims, job.dry_run, job.now);
      if (!job.dry_run && settled.result == Settlement::Result::accepted) {
        failing_ = false;
      }
      return settled;
    } catch (const std::exception& error) {
      const bool was_failing = failing_;
      failed(error);
      if (cause_of(error) != Error::Cause::read_only || was_failing) {
        break;
      }
      database_.close();
    }
  }
  return Settlement::unavailable(cause_);
}

void SaltWorker::check() {
  if (steady_time() < next_check_) {
    return;
  }
  try {
    SaltLog* log = connected();
    if (log != nullptr && (failing_ || in_doubt_ || database_.demoted())) {
      log->probe();
      in_doubt_ = false;
      failing_ = false;
    }
  } catch (const std::exception& error) {
    failing_ = true;
    failed(error);
  }
  next_check_ = steady_time() + (in_use_ ? kCheckEvery : kSweepEvery);
}

void SaltWorker::sweep_expired() {
  const Millis now = options_.clock();
  if (!more_to_sweep_ && std::abs(now - swept_at_) < kSweepEvery) {
    return;
  }
  swept_at_ = now;
  more_to_sweep_ = false;
  try {
    SaltLog* log = connected();
    if (log == nullptr) {
      return;
    }
    more_to_sweep_ = log->sweep(now);
    if (!more_to_sweep_ && (log->full() || std::abs(now - counted_at_) >= kCountEvery)) {
      counted_at_ = now;
      log->count();
    }
  } catch (const std::exception& error) {
    failed(error);
  }
}

void SaltWorker::failed(const std::exception& error) {
  if (steady_time() >= next_log_at_ && !stop_.stop_requested() &&
      !process_stop().stop_requested()) {
    next_log_at_ = steady_time() + kLogEvery;
    log::error(concat("cannot keep one-time salts in api_dynamic_salt_log: ", error.what()));
  }
  // One refused statement must not cost everybody the connection, nor the gateway its health.
  const Error::Cause cause = cause_of(error);
  if (cause == Error::Cause::refused) {
    in_doubt_ = true;
  } else if (cause != Error::Cause::bad_value) {
    failing_ = true;
  }
  try {
    if (cause == Error::Cause::unreachable) {
      database_.close();
    } else if (log_ && !database_.get().has_table("api_dynamic_salt_log")) {
      log_.reset();
    }
  } catch (const std::exception&) {
    database_.close();
  }
}

}  // namespace saltgate::store::sql
