#include "store/ledger/sql/salt_worker.hpp"

#include <algorithm>
#include <cstdlib>
#include <iterator>

#include "base/log.hpp"
#include "base/steady_time.hpp"
#include "store/ledger/ledger.hpp"
#include "text/encoding.hpp"
#include "text/strings.hpp"

namespace saltgate::store::sql {
namespace {

using Result = Settlement::Result;

constexpr std::int64_t kSweepRows = 1000;
constexpr std::size_t kPathWidth = 255;
constexpr std::string_view kInsert =
    "INSERT INTO api_dynamic_salt_log (app_code, api_id, api_path, dynamic_salt, salt_timestamp, "
    "expire_time, used) ";
constexpr PercentEncoder kPathEncoder("-_.~/{}*:@,+=$!&'()", false);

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

SaltLog::SaltLog(Database& database, std::size_t capacity)
    : database_(database),
      expiry_(database.time_column("api_dynamic_salt_log", "expire_time")),
      capacity_(static_cast<std::int64_t>(capacity)) {
  count();
}

void SaltLog::count() {
  const auto counts =
      database_.query("SELECT app_code, count(*) FROM api_dynamic_salt_log GROUP BY app_code");
  rows_ = 0;
  rows_by_app_.clear();
  for (const auto& row : counts) {
    const std::int64_t held = to_integer(row.at(1)).value_or(0);
    rows_ += held;
    rows_by_app_[row.at(0).value_or("")] += held;
  }
}

Settlement SaltLog::settle(const std::vector<SaltClaim>& claims, bool dry_run, Millis now) {
  std::optional<Transaction> together;
  if (claims.size() > 1) {
    together.emplace(database_);
  }
  for (const SaltClaim& claim : claims) {
    const Settlement settled = claim.issues ? issue(claim, dry_run) : use(claim, dry_run, now);
    if (settled.result != Result::accepted) {
      return settled;
    }
  }
  if (together) {
    together->commit();
  }
  return {};
}

Settlement SaltLog::issue(const SaltClaim& claim, bool dry_run) {
  std::int64_t& held = rows_by_app_[claim.app];
  if (rows_ >= capacity_for_app(capacity_, held)) {
    return Settlement::unavailable("api_dynamic_salt_log is full of live salts");
  }
  if (!dry_run) {
    // The salt itself binds the path. The column is a record, made to fit any character set.
    database_.execute(
        concat(kInsert,
               "VALUES (?, COALESCE((SELECT max(id) FROM api_info WHERE api_path = ?), 0), ?, ?, "
               "?, ?, ?)"),
        {claim.app, claim.route, kPathEncoder.encode(claim.path).substr(0, kPathWidth),
         Secret(claim.salt), claim.time, expiry_.write(claim.expires), std::int64_t{0}});
    ++rows_;
    ++held;
  }
  return {};
}

Settlement SaltLog::use(const SaltClaim& claim, bool dry_run, Millis now) {
  const std::string live =
      concat(" WHERE dynamic_salt = ? AND ", database_.equals_exactly("app_code"),
             " AND (expire_time IS NULL OR expire_time >= ?)");
  Values values = {Secret(claim.salt), claim.app, expiry_.write(now)};
  const auto any = [&](const std::string& where) {
    return !database_.query(concat("SELECT 1 FROM api_dynamic_salt_log", where, " LIMIT 1"), values)
                .empty();
  };

  // Callers who asked in the same millisecond have a row each, so exactly one row must be taken.
  const std::string unused = live + " AND used = ?";
  std::string one = unused + " LIMIT 1";
  if (database_.dialect() == Dialect::postgresql) {
    one = concat(" WHERE id = (SELECT id FROM api_dynamic_salt_log", one, " FOR UPDATE)");
  } else if (database_.dialect() == Dialect::sqlite) {
    one = concat(" WHERE rowid = (SELECT rowid FROM api_dynamic_salt_log", one, ')');
  }
  values.emplace_back(std::int64_t{0});
  Values update = {std::int64_t{1}};
  std::ranges::copy(values, std::back_inserter(update));
  if (dry_run ? any(unused)
              : database_.execute("UPDATE api_dynamic_salt_log SET used = ?" + one, update) == 1) {
    return {};
  }
  values.pop_back();
  return {any(live) ? Result::salt_used : Result::salt_unknown};
}

void SaltLog::probe() {
  database_.execute(concat(
      kInsert, "SELECT '', 0, '', '', 0, expire_time, used FROM api_dynamic_salt_log WHERE 1 = 0"));
  database_.execute("UPDATE api_dynamic_salt_log SET used = used WHERE 1 = 0");
}

bool SaltLog::sweep(Millis now) {
  std::string some = concat(" WHERE expire_time < ? LIMIT ", std::to_string(kSweepRows));
  if (database_.dialect() != Dialect::mysql) {
    const std::string_view key = database_.dialect() == Dialect::sqlite ? "rowid" : "id";
    some = concat(" WHERE ", key, " IN (SELECT ", key, " FROM api_dynamic_salt_log", some, ')');
  }
  const std::int64_t deleted =
      database_.execute("DELETE FROM api_dynamic_salt_log" + some, {expiry_.write(now)});
  rows_ = std::max<std::int64_t>(0, rows_ - deleted);
  return deleted == kSweepRows;
}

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
