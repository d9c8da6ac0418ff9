#include "store/ledger/redis/supervisor.hpp"

#include <algorithm>
#include <chrono>
#include <new>
#include <random>
#include <utility>

#include "base/log.hpp"
#include "base/steady_time.hpp"
#include "store/ledger/redis/script.hpp"
#include "store/redis/protocol.hpp"

namespace saltgate::store::redis {
namespace {

constexpr std::chrono::milliseconds kCheckInterval{500};
constexpr std::chrono::milliseconds kRetryInterval{100};
constexpr std::string_view kUnknownRun = "0";

std::string_view info_field(std::string_view info, std::string_view name) {
  while (!info.empty()) {
    std::string_view line = trim(take_until(info, '\n'));
    if (take_until(line, ':') == name) {
      return line;
    }
  }
  return {};
}

}  // namespace

Supervisor::Supervisor(const Options& options)
    : options_(options),
      url_(parse_url(options.url.reveal())),
      known_marker_(options.known_marker),
      marker_seen_(options_.clock()) {
  try {
    probe();
  } catch (const Failure& failure) {
    if (failure.fault().misconfigured) {
      throw std::runtime_error(concat(name_, ": ", failure.what()));
    }
    connection_.reset();
    report(failure);
  }
  // Some schemes count whole seconds, and a fresh request must not look older than a loss.
  if (const Millis now = options_.clock(); last_loss_ >= now - now % kSecond) {
    std::this_thread::sleep_for(std::chrono::milliseconds(kSecond - now % kSecond));
  }
  thread_ = std::jthread([this](const std::stop_token& stop) { run(stop); });
}

void Supervisor::request_connection(Callback callback) {
  const std::lock_guard lock(mutex_);
  requests_.push_back(std::move(callback));
  wake_.notify_one();
}

void Supervisor::report(const Failure& failure) {
  if (outage_.exchange(&failure.fault()) == nullptr) {
    ++generation_;
    wake_.notify_one();
    log::error(concat(name_, " is unavailable: ", failure.what(),
                      ". Requests that need it are refused until it is back."));
  }
}

void Supervisor::run(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (true) {
    const bool was_up = outage() == nullptr;
    wake_.wait_for(lock, stop, was_up ? kCheckInterval : kRetryInterval,
                   [&] { return !requests_.empty() || (was_up && outage() != nullptr); });
    if (stop.stop_requested()) {
      return;
    }
    lock.unlock();
    try {
      update_outage();
      lock.lock();
      serve_requests();
    } catch (const std::bad_alloc&) {
      // The next round tries again.
      connection_.reset();
      if (!lock) {
        lock.lock();
      }
    }
  }
}

void Supervisor::update_outage() {
  try {
    probe();
    if (outage_.exchange(nullptr) != nullptr) {
      log::info(concat(name_, " is back."));
    }
  } catch (const Failure& failure) {
    connection_.reset();
    demoted_ = demoted_ || failure.fault() == kReadOnly;
    report(failure);
  }
}

void Supervisor::serve_requests() {
  if (!connection_) {
    for (const Callback& callback : std::exchange(requests_, {})) {
      callback(nullptr, outage());
    }
  } else if (!requests_.empty()) {
    requests_.front()(std::exchange(connection_, nullptr), nullptr);
    requests_.pop_front();
  }
}

void Supervisor::probe() {
  if (connection_ && steady_time() >= renew_at_) {
    std::shared_ptr<ScriptConnection> old = connection_;
    try {
      connect();
      return;
    } catch (const Failure&) {
      connection_ = std::move(old);
    }
  }
  if (connection_) {
    try {
      check_marker(false);
      return;
    } catch (const Failure& failure) {
      // One closed connection is no outage, if a new one works.
      if (failure.fault() != kClosed) {
        throw;
      }
    }
  }
  connect();
}

void Supervisor::connect() {
  renew_at_ = steady_time() + kConnectionAge;
  connection_ = std::make_shared<ScriptConnection>(url_, std::max(options_.deadline, kSecond));
  if (!configuration_checked_) {
    check_configuration();
    configuration_checked_ = true;
  }
  const auto load = [this](std::string_view source) {
    return std::string(text_of(*connection_->call(command({"SCRIPT", "LOAD", source}))));
  };
  connection_->sha = load(script::source());
  // Where INFO is forbidden, a script of our own tells processes apart, since it lives as long as
  // its process. Before Redis 7 replicas get it too, so a demotion counts by itself.
  const bool other_process =
      !run_id_.empty() && (demoted_ || token_.empty() ||
                           lacks_script(*connection_->ask(command({"EVALSHA", token_, "0"}))));
  check_marker(other_process);
  demoted_ = false;
  if (run_id_ == kUnknownRun && (other_process || token_.empty())) {
    std::random_device random;
    token_ = load(concat("return 'saltgate ", Decimal(random()), " ", Decimal(random()), "'"));
  }
}

void Supervisor::check_configuration() {
  const Reply info = connection_->ask(command({"INFO"}));
  if (info_field(text_of(*info), "cluster_enabled") == "1") {
    throw Failure(kCluster);
  }
  const std::string_view policy = info_field(text_of(*info), "maxmemory_policy");
  if (policy.empty()) {
    log::warn(concat(name_,
                     " does not answer INFO, so its eviction policy is unknown and a restart from "
                     "an old snapshot could go unnoticed; allow INFO."));
  } else if (policy != "noeviction") {
    log::warn(concat(name_, " has the eviction policy ", policy,
                     ", which can drop live nonces and so let replays through; set "
                     "maxmemory-policy to noeviction."));
  }
}

void Supervisor::check_marker(bool other_process) {
  const Millis now = options_.clock();
  const script::LossHints hints{options_.forget_until, marker_seen_, other_process, run_id_};
  Reply reply = connection_->ask(script::check({connection_->sha, now, known_marker_}, hints));
  if (lacks_script(*reply)) {
    reply = connection_->ask(script::check({{}, now, known_marker_}, hints));
  }
  reply = unless_error(std::move(reply));
  if (reply->type != REDIS_REPLY_ARRAY || reply->elements != 3) {
    throw Failure(kProtocolError);
  }
  const std::int64_t marker = reply->element[0]->integer;
  const Millis loss = reply->element[1]->integer;
  const std::string_view run_id = text_of(*reply->element[2]);
  const bool first = run_id_.empty();

  marker_seen_ = now;
  const bool new_marker = known_marker_.exchange(marker) != marker;
  if (run_id != run_id_ || (other_process && (new_marker || run_id == kUnknownRun))) {
    run_id_ = run_id;
    configuration_checked_ = first;
    ++generation_;
  }
  connection_->generation = generation_;
  if (new_marker && options_.on_new_marker) {
    options_.on_new_marker(marker);
  }
  if (std::exchange(last_loss_, loss) != loss && loss != options_.forget_until &&
      (!first || loss > now - kMinute)) {
    log::warn(
        concat(name_,
               " was emptied, restarted or replaced, or a gateway has come from another "
               "ledger, so it may lack used nonces. What was signed before that is refused."));
  }
}

}  // namespace saltgate::store::redis
