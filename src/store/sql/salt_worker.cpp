#include "store/sql/salt_worker.hpp"

#include <cstdlib>

#include "base/log.hpp"
#include "base/steady_time.hpp"
#include "core/text.hpp"
#include "store/sql/watchdog.hpp"

namespace saltgate::store::sql {
namespace {

constexpr std::size_t kMostJobs = 4096;
constexpr Millis kTimeout = 5 * kSecond;
constexpr Millis kRetryPause = 250;
constexpr Millis kSweepEvery = 5 * kSecond;
constexpr Millis kCountEvery = kMinute;
constexpr Millis kComplainEvery = 30 * kSecond;
constexpr std::string_view kFailed = "the database could not settle a one-time salt";
constexpr std::string_view kNoTable =
    "the table api_dynamic_salt_log is missing; run `saltgate db migrate`";

}  // namespace

SaltWorker::SaltWorker(SaltOptions options)
    : options_(std::move(options)), thread_([this](const std::stop_token& stop) { run(stop); }) {}

SaltWorker::~SaltWorker() {
  thread_.request_stop();
  link_.end();
}

bool SaltWorker::submit(Job job) {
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
  while (true) {
    const std::optional<Job> job = next(stop);
    if (stop.stop_requested()) {
      return;
    }
    tidy();
    if (job && steady_time() < job->deadline) {
      job->done(settle(*job));
    }
  }
}

bool SaltWorker::connected() {
  if (log_ || steady_time() < next_attempt_) {
    return log_.has_value();
  }
  try {
    cause_ = kFailed;
    Database& database = link_.get() != nullptr
                             ? *link_.get()
                             : link_.open(options_.url, {options_.time_zone, kTimeout, false});
    if (database.has_table("api_dynamic_salt_log")) {
      log_.emplace(database, options_.capacity);
      return true;
    }
    cause_ = kNoTable;
  } catch (const std::exception& error) {
    failed(error);
    link_.close();
  }
  next_attempt_ = steady_time() + kRetryPause;
  return false;
}

Settlement SaltWorker::settle(const Job& job) {
  try {
    if (connected() && log_) {
      return log_->settle(job.claims, job.dry_run, job.now);
    }
  } catch (const std::exception& error) {
    failed(error);
  }
  return {.result = Settlement::Result::unavailable, .cause = cause_};
}

void SaltWorker::tidy() {
  const Millis now = options_.clock();
  if (!more_to_sweep_ && std::abs(now - swept_at_) < kSweepEvery) {
    return;
  }
  swept_at_ = now;
  more_to_sweep_ = false;
  try {
    if (!connected() || !log_) {
      return;
    }
    more_to_sweep_ = log_->sweep(now);
    if (!more_to_sweep_ && (log_->full() || std::abs(now - counted_at_) >= kCountEvery)) {
      counted_at_ = now;
      log_->count();
    }
  } catch (const std::exception& error) {
    failed(error);
  }
}

void SaltWorker::failed(const std::exception& error) {
  if (steady_time() >= next_complaint_) {
    next_complaint_ = steady_time() + kComplainEvery;
    log::error(concat("cannot keep one-time salts in api_dynamic_salt_log: ", error.what()));
  }
  // One refused statement must not cost everybody the connection.
  try {
    if (log_ && link_.get()->has_table("api_dynamic_salt_log")) {
      return;
    }
  } catch (const Error&) {
    cause_ = kFailed;
  }
  log_.reset();
  link_.close();
}

}  // namespace saltgate::store::sql
