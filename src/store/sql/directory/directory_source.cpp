#include "store/sql/directory/directory_source.hpp"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <thread>
#include <utility>

#include "base/log.hpp"
#include "base/sleep.hpp"
#include "base/steady_time.hpp"
#include "store/sql/directory/assemble.hpp"
#include "store/sql/directory/replica.hpp"
#include "store/sql/directory/schema.hpp"
#include "store/sql/driver/reconnecting_database.hpp"
#include "text/strings.hpp"

namespace saltgate::store::sql {
namespace {

constexpr Millis kPause = 200;
constexpr Millis kRetryPause = 500;
constexpr Millis kFullCheckInterval = kMinute;
constexpr Millis kTimeout = 5 * kSecond;
constexpr Millis kRecent = 5 * kSecond;
constexpr Millis kOutageLogInterval = 30 * kSecond;
constexpr std::size_t kMostReports = 50;

/// The wait after a comparison that found nothing, but only so long that a change which it just
/// missed is still found, and built into a directory, within two seconds.
Millis pause_after(Millis spent) {
  return std::max(kPause / 2, std::min(std::max(kPause, 4 * spent), 1100 - 2 * spent));
}

std::string lost_without(std::string_view table) {
  if (table == "api_dynamic_salt_log") {
    return " (one-time salts, unless Redis keeps them)";
  }
  if (table == "saltgate_retired_secrets") {
    return " (a grace period for rotated secrets)";
  }
  if (table == "saltgate_audit_log") {
    return " (a lasting record of changes)";
  }
  return table.ends_with("_settings") ? " (settings that have no column)" : "";
}

void create_if_allowed(Database& database) {
  require_known_version(database);
  try {
    for (const std::string& table : migrate(database)) {
      log::info("created the table " + table);
    }
  } catch (const Error& error) {
    std::string list;
    for (const std::string& table : missing_tables(database)) {
      append(list, list.empty() ? "" : ", ", table, lost_without(table));
    }
    if (!list.empty()) {
      log::warn(concat("these tables are unavailable: ", list, "; ", error.what()));
    }
  }
}

}  // namespace

class DirectorySource::Watcher {
 public:
  Watcher(Options options, std::function<void(Listing)> on_listing)
      : options_(std::move(options)),
        url_(parse_url(options_.url.reveal())),
        on_listing_(std::move(on_listing)),
        connection_(options_.url, {options_.time_zone, kTimeout, true, stop_.get_token()}) {
    Database& database = connection_.get();
    log::info("apps, routes and grants come from the database " + url_.describe());
    create_if_allowed(database);
    if (url_.dialect != Dialect::sqlite && !options_.shared_ledger) {
      log::warn(
          "the database can be shared, but there is no Redis, so nonces and limits are for each "
          "node; with more than one gateway, set `redis`");
    }
    poll();
    thread_ = std::jthread([this] { watch(stop_.get_token()); });
  }
  Watcher(const Watcher&) = delete;
  Watcher& operator=(const Watcher&) = delete;

  ~Watcher() { stop_.request_stop(); }

  void change_file(const std::vector<Route>& routes, const Policy& policy,
                   const std::function<void(Listing)>& accept) {
    const std::lock_guard lock(assembly_mutex_);
    deliver(routes, policy, accept);
    options_.file_routes = routes;
    options_.policy = policy;
  }

  [[nodiscard]] Millis age() const { return steady_time() - current_at_; }
  [[nodiscard]] bool healthy() const { return !failing_ && age() < kRecent; }

 private:
  /// Returns how long to wait before the next poll.
  Millis poll() {
    Database& database = connection_.get();
    note_role();
    if (!replica_) {
      replica_.emplace(database, url_, options_.secrets_elsewhere, required_);
    }
    const Millis start = steady_time();
    const bool full_check = failing_ || start >= next_full_check_;
    const bool changed = replica_->refresh(full_check);
    if (full_check) {
      next_full_check_ = start + kFullCheckInterval;
    }
    if (changed) {
      const std::lock_guard lock(assembly_mutex_);
      last_tables_ = std::make_unique<const Tables>(replica_->tables());
      deliver(options_.file_routes, options_.policy, on_listing_);
    }
    current_at_ = start;
    return changed ? kPause / 2 : pause_after(steady_time() - start);
  }

  void note_role() {
    if (std::exchange(demoted_, connection_.demoted()) == connection_.demoted()) {
      return;
    }
    if (demoted_) {
      log::warn(concat("the database ", url_.describe(),
                       " has become read-only; reconnecting until its name leads to a primary"));
    } else {
      log::info(concat("the database ", url_.describe(), " is writable again"));
    }
  }

  void deliver(const std::vector<Route>& routes, const Policy& policy,
               const std::function<void(Listing)>& receiver) {
    Problems problems;
    Listing listing =
        assemble(*last_tables_, routes, {options_.time_zone, policy.schemes}, problems);
    report(std::move(problems));
    receiver(std::move(listing));
  }

  void report(Problems problems) {
    std::size_t count = 0;
    for (const std::string& problem : problems) {
      if (!reported_.contains(problem) && ++count <= kMostReports) {
        log::warn(problem);
      }
    }
    if (count > kMostReports) {
      log::warn(concat(std::to_string(count - kMostReports), " more rows have problems"));
    }
    reported_ = std::move(problems);
  }

  void watch(const std::stop_token& stop) {
    for (Millis pause = kPause; sleep_unless_stopped(stop, pause);) {
      try {
        pause = poll();
        if (failing_.exchange(false)) {
          log::info(concat("the database ", url_.describe(), " is back"));
        }
      } catch (const std::exception& error) {
        if (cause_of(error) == Error::Cause::refused) {
          replica_.reset();
        }
        connection_.close();
        pause = kRetryPause;
        if (!stop.stop_requested() && !process_stop().stop_requested()) {
          log_outage(error.what());
        }
      }
    }
  }

  void log_outage(std::string_view cause) {
    if (!failing_.exchange(true) || steady_time() >= next_outage_log_) {
      next_outage_log_ = steady_time() + kOutageLogInterval;
      log::error(concat("the database ", url_.describe(), " is unavailable (", cause,
                        "); serving the last snapshot, which is ", std::to_string(age() / kSecond),
                        " s old, and reconnecting"));
    }
  }

  Options options_;
  Url url_;
  std::function<void(Listing)> on_listing_;
  std::set<std::string> required_ = {"api_users", "api_info", "api_auth"};
  std::stop_source stop_;
  ReconnectingDatabase connection_;
  bool demoted_ = false;
  std::optional<Replica> replica_;
  /// Guards the next two, and the options' routes and policy.
  std::mutex assembly_mutex_;
  /// Apart from the replica, which a failure may discard.
  std::unique_ptr<const Tables> last_tables_;
  Problems reported_;
  Millis next_full_check_ = 0;
  Millis next_outage_log_ = 0;
  std::atomic<Millis> current_at_ = 0;
  std::atomic<bool> failing_ = false;
  std::jthread thread_;
};

DirectorySource::DirectorySource(Options options, std::function<void(Listing)> on_listing)
    : watcher_(std::make_unique<Watcher>(std::move(options), std::move(on_listing))) {}

DirectorySource::~DirectorySource() = default;

void DirectorySource::change_file(const std::vector<Route>& routes, const Policy& policy,
                                  const std::function<void(Listing)>& accept) {
  watcher_->change_file(routes, policy, accept);
}

bool DirectorySource::healthy() const {
  return watcher_->healthy();
}

Millis DirectorySource::age() const {
  return watcher_->age();
}

}  // namespace saltgate::store::sql
