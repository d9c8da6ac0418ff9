#include "alerts/watcher.hpp"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <stop_token>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "alerts/channel.hpp"
#include "alerts/host_name.hpp"
#include "alerts/rules.hpp"
#include "base/log.hpp"
#include "gateway/gateway.hpp"
#include "text/strings.hpp"

namespace saltgate::alerts {
namespace {

constexpr std::chrono::seconds kTick{1};

}  // namespace

class Watcher::Impl {
 public:
  explicit Impl(const gateway::Gateway& gateway) : gateway_(gateway) {}

 private:
  void run(const std::stop_token& stop) {
    std::mutex mutex;
    std::condition_variable_any sleeper;
    std::unique_lock lock(mutex);
    do {
      try {
        look();
      } catch (const std::exception& error) {
        log::error(concat("alerts could not be worked out: ", error.what()));
      }
    } while (!sleeper.wait_for(lock, stop, kTick, [&] { return stop.stop_requested(); }));
  }

  void look() {
    const std::shared_ptr<const config::Settings> settings = gateway_.settings();
    const config::Alerts& alerts = settings->alerts;
    const Millis now = gateway_.now();
    follow(alerts.receivers);
    if (channels_.empty()) {
      was_off_ = true;
      return;
    }
    const Observation seen{now, gateway_.monitor().totals(), gateway_.health(),
                           gateway_.directory()};
    if (std::exchange(was_off_, false)) {
      rules_.skip_refusals(seen.totals);
    }
    const std::vector<Alert> news = rules_.observe(seen, alerts, settings->time_zone);
    for (const std::unique_ptr<Channel>& channel : channels_) {
      channel->add(news);
    }
    const Sender sender{node_, settings->time_zone, settings->language};
    for (std::size_t index = 0; index < channels_.size(); ++index) {
      channels_[index]->advance(index + 1, sender, alerts.interval, now);
    }
  }

  /// A receiver that stays keeps what waits for it. A new one is told all that fires.
  void follow(const std::vector<config::AlertReceiver>& receivers) {
    if (receivers.empty()) {
      rules_ = {};
    }
    std::vector<std::unique_ptr<Channel>> before = std::exchange(channels_, {});
    for (const config::AlertReceiver& receiver : receivers) {
      const auto kept = std::ranges::find_if(
          before, [&](const auto& channel) { return channel && channel->leads_to(receiver); });
      if (kept != before.end()) {
        channels_.push_back(std::move(*kept));
      } else {
        channels_.emplace_back(std::make_unique<Channel>(receiver))->add(rules_.firing());
      }
    }
  }

  const gateway::Gateway& gateway_;
  std::string node_ = host_name();
  Rules rules_;
  bool was_off_ = false;
  std::vector<std::unique_ptr<Channel>> channels_;
  std::jthread thread_{[this](const std::stop_token& stop) { run(stop); }};
};

Watcher::Watcher(const gateway::Gateway& gateway) : impl_(std::make_unique<Impl>(gateway)) {}

Watcher::~Watcher() = default;

}  // namespace saltgate::alerts
