#include "store/redis/keeper.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

#include "base/log.hpp"
#include "store/redis/command.hpp"
#include "store/redis/script.hpp"

namespace saltgate::store::redis {
namespace {

constexpr std::chrono::milliseconds kCheckInterval{500};
constexpr std::chrono::milliseconds kRetryInterval{100};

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
      patience_(std::max(options.deadline, kSecond)) {
  try {
    probe();
  } catch (const Failure& failure) {
    if (failure.fault().misconfigured) {
      throw std::runtime_error(concat("Redis at ", url_.describe(), ": ", failure.what()));
    }
    line_.reset();
    report(failure);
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
    log::error(concat("Redis at ", url_.describe(), " is unavailable: ", failure.what(),
                      ". Requests that need it are refused until it is back."));
  }
}

void Keeper::run() {
  std::unique_lock lock(mutex_);
  while (true) {
    wake_.wait_for(lock, outage() == nullptr ? kCheckInterval : kRetryInterval,
                   [this] { return stopping_ || !orders_.empty(); });
    if (stopping_) {
      return;
    }
    lock.unlock();
    try {
      probe();
      if (outage_.exchange(nullptr) != nullptr) {
        log::info(concat("Redis at ", url_.describe(), " is back."));
      }
    } catch (const Failure& failure) {
      line_.reset();
      report(failure);
    }
    lock.lock();
    deliver();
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
  if (line_) {
    try {
      check_marker();
      return;
    } catch (const Failure& failure) {
      // One closed connection is no outage, if a new one works.
      if (&failure.fault() != &kClosed) {
        throw;
      }
    }
  }
  open_line();
  check_marker();
}

void Keeper::open_line() {
  line_ = std::make_shared<Line>(url_, patience_);
  if (!vetted_) {
    vet_server(line_->connection);
    vetted_ = true;
  }
  line_->sha = text_of(*line_->connection.call(command({"SCRIPT", "LOAD", script::source()})));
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
                     "an old snapshot would go unnoticed; allow INFO."));
  } else if (policy != "noeviction") {
    log::warn(concat("Redis at ", url_.describe(), " has the eviction policy ", policy,
                     ", which can drop live nonces and so let replays through; set "
                     "maxmemory-policy to noeviction."));
  }
}

void Keeper::check_marker() {
  const Reply reply = line_->connection.call(script::check(clock_(), known_marker_));
  if (reply->type != REDIS_REPLY_ARRAY || reply->elements != 3) {
    throw Failure(kGarbled);
  }
  const Millis loss = reply->element[1]->integer;
  const bool first = known_marker_.exchange(reply->element[0]->integer) == 0;
  if (std::exchange(last_loss_, loss) != loss && (!first || loss > clock_() - kMinute)) {
    log::warn(concat("Redis at ", url_.describe(),
                     " was emptied, restarted or replaced, and may have forgotten used nonces. "
                     "What was signed before that is refused."));
  }
  if (const std::string_view run_id = text_of(*reply->element[2]); run_id != run_id_) {
    run_id_ = run_id;
    ++server_;
  }
  line_->server = server_;
}

}  // namespace saltgate::store::redis
