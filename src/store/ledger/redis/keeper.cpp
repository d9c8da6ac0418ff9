#include "store/ledger/redis/keeper.hpp"

#include <algorithm>
#include <chrono>
#include <new>
#include <random>
#include <utility>

#include "base/log.hpp"
#include "base/steady_time.hpp"
#include "store/ledger/redis/script.hpp"
#include "store/redis/command.hpp"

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

Keeper::Keeper(const Options& options)
    : url_(parse_url(options.url.reveal())),
      clock_(options.clock),
      patience_(std::max(options.deadline, kSecond)),
      forget_until_(options.forget_until),
      on_new_marker_(options.on_new_marker),
      known_marker_(options.known_marker),
      marker_seen_(clock_()) {
  try {
    probe();
  } catch (const Failure& failure) {
    if (failure.fault().misconfigured) {
      throw std::runtime_error(concat("Redis at ", url_.describe(), ": ", failure.what()));
    }
    line_.reset();
    report(failure);
  }
  // Some schemes count whole seconds, and a fresh request must not look older than a loss.
  if (const Millis now = clock_(); last_loss_ >= now - now % kSecond) {
    std::this_thread::sleep_for(std::chrono::milliseconds(kSecond - now % kSecond));
  }
  thread_ = std::thread([this] { run(); });
}

Keeper::~Keeper() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_one();
  thread_.join();
}

void Keeper::order_line(const void* customer, Delivery delivery) {
  const std::lock_guard lock(mutex_);
  orders_.push_back({customer, std::move(delivery)});
  wake_.notify_one();
}

void Keeper::cancel_order(const void* customer) {
  const std::lock_guard lock(mutex_);
  std::erase_if(orders_, [&](const Order& order) { return order.customer == customer; });
}

void Keeper::report(const Failure& failure) {
  if (outage_.exchange(&failure.fault()) == nullptr) {
    ++generation_;
    wake_.notify_one();
    log::error(concat("Redis at ", url_.describe(), " is unavailable: ", failure.what(),
                      ". Requests that need it are refused until it is back."));
  }
}

void Keeper::run() {
  std::unique_lock lock(mutex_);
  while (true) {
    const bool was_up = outage() == nullptr;
    wake_.wait_for(lock, was_up ? kCheckInterval : kRetryInterval, [&] {
      return stopping_ || !orders_.empty() || (was_up && outage() != nullptr);
    });
    if (stopping_) {
      return;
    }
    lock.unlock();
    try {
      update_outage();
      lock.lock();
      deliver();
    } catch (const std::bad_alloc&) {
      // The next round tries again.
      line_.reset();
      if (!lock) {
        lock.lock();
      }
    }
  }
}

void Keeper::update_outage() {
  try {
    probe();
    if (outage_.exchange(nullptr) != nullptr) {
      log::info(concat("Redis at ", url_.describe(), " is back."));
    }
  } catch (const Failure& failure) {
    line_.reset();
    demoted_ = demoted_ || failure.fault() == kReadOnly;
    report(failure);
  }
}

void Keeper::deliver() {
  if (!line_) {
    for (const Order& order : std::exchange(orders_, {})) {
      order.delivery(nullptr, outage());
    }
  } else if (!orders_.empty()) {
    orders_.front().delivery(std::exchange(line_, nullptr), nullptr);
    orders_.pop_front();
  }
}

void Keeper::probe() {
  if (line_ && steady_time() >= replace_line_at_) {
    std::shared_ptr<Line> old = line_;
    try {
      open_line();
      return;
    } catch (const Failure&) {
      line_ = std::move(old);
    }
  }
  if (line_) {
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
  open_line();
}

void Keeper::open_line() {
  replace_line_at_ = steady_time() + kConnectionAge;
  line_ = std::make_shared<Line>(url_, patience_);
  if (!vetted_) {
    vet_server(line_->connection);
    vetted_ = true;
  }
  line_->sha = text_of(*line_->connection.call(command({"SCRIPT", "LOAD", script::source()})));
  const bool other_process = may_be_other_process();
  check_marker(other_process);
  demoted_ = false;
  if (run_id_ == kUnknownRun && (other_process || token_.empty())) {
    leave_token();
  }
}

// A loaded script lives as long as its process. Before Redis 7 replicas get it too, so a demotion
// counts by itself.
bool Keeper::may_be_other_process() {
  return !run_id_.empty() &&
         (demoted_ || token_.empty() ||
          lacks_script(*line_->connection.ask(command({"EVALSHA", token_, "0"}))));
}

void Keeper::leave_token() {
  std::random_device random;
  const std::string source =
      concat("return 'saltgate ", std::to_string(random()), " ", std::to_string(random()), "'");
  token_ = text_of(*line_->connection.call(command({"SCRIPT", "LOAD", source})));
}

void Keeper::vet_server(Connection& connection) {
  const Reply info = connection.ask(command({"INFO"}));
  if (info_field(text_of(*info), "cluster_enabled") == "1") {
    throw Failure(kCluster);
  }
  const std::string_view policy = info_field(text_of(*info), "maxmemory_policy");
  if (policy.empty()) {
    log::warn(concat("Redis at ", url_.describe(),
                     " does not answer INFO, so its eviction policy is unknown and a restart from "
                     "an old snapshot could go unnoticed; allow INFO."));
  } else if (policy != "noeviction") {
    log::warn(concat("Redis at ", url_.describe(), " has the eviction policy ", policy,
                     ", which can drop live nonces and so let replays through; set "
                     "maxmemory-policy to noeviction."));
  }
}

void Keeper::check_marker(bool other_process) {
  const Millis now = clock_();
  const script::LossHints hints{forget_until_, marker_seen_, other_process, run_id_};
  Reply reply = line_->connection.ask(script::check({line_->sha, now, known_marker_}, hints));
  if (lacks_script(*reply)) {
    reply = line_->connection.ask(script::check({{}, now, known_marker_}, hints));
  }
  reply = unless_error(std::move(reply));
  if (reply->type != REDIS_REPLY_ARRAY || reply->elements != 3) {
    throw Failure(kGarbled);
  }
  const std::int64_t marker = reply->element[0]->integer;
  const Millis loss = reply->element[1]->integer;
  const std::string_view run_id = text_of(*reply->element[2]);
  const bool first = run_id_.empty();

  marker_seen_ = now;
  const bool new_marker = known_marker_.exchange(marker) != marker;
  if (run_id != run_id_ || (other_process && (new_marker || run_id == kUnknownRun))) {
    run_id_ = run_id;
    vetted_ = first;
    ++generation_;
  }
  line_->generation = generation_;
  if (new_marker && on_new_marker_) {
    on_new_marker_(marker);
  }
  if (std::exchange(last_loss_, loss) != loss && loss != forget_until_ &&
      (!first || loss > now - kMinute)) {
    log::warn(
        concat("Redis at ", url_.describe(),
               " was emptied, restarted or replaced, or a gateway has come from another "
               "ledger, so it may lack used nonces. What was signed before that is refused."));
  }
}

}  // namespace saltgate::store::redis
