#include "alerts/watcher.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstddef>
#include <exception>
#include <future>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "alerts/outbox.hpp"
#include "alerts/receivers.hpp"
#include "alerts/rules.hpp"
#include "base/log.hpp"
#include "base/sleep.hpp"
#include "config/settings.hpp"
#include "gateway/gateway.hpp"
#include "outbound/client.hpp"
#include "text/strings.hpp"

namespace saltgate::alerts {
namespace {

/// DingTalk shuts a robot out for ten minutes after 20 messages in one.
constexpr Millis kLeastRobotInterval = 4 * kSecond;

/// The way to one receiver. It has its own client, since libcurl blocks while it ends an SMTP
/// session.
class Channel {
 public:
  explicit Channel(config::AlertReceiver receiver) : receiver_(std::move(receiver)) {}

  [[nodiscard]] bool has_receiver(const config::AlertReceiver& other) const {
    const auto members = [](const config::AlertReceiver& r) {
      return std::tuple(r.type, r.url.reveal(), r.secret.reveal(), r.user, r.from, r.to,
                        r.starttls);
    };
    return members(receiver_) == members(other);
  }

  void add(std::span<const Alert> alerts) { outbox_.add(alerts); }

  /// Collects an answer and starts the next message, without waiting. The log knows the receiver
  /// only by its `position` in the file.
  void advance(std::size_t position, const Sender& sender, Millis interval, Millis now) {
    if (answer_.valid() && answer_.wait_for(std::chrono::seconds(0)) == std::future_status::ready) {
      const auto [failure, said] = read_receipt(answer_.get(), receiver_);
      outbox_.settle(failure.empty(), now);
      if (!failure.empty()) {
        log::warn(concat("alerts did not reach receiver ", std::to_string(position),
                         " of `alerts.receivers`: ", failure, said.empty() ? "" : "; it said ",
                         said));
      } else if (!said.empty()) {
        log::warn(concat("alerts reached receiver ", std::to_string(position),
                         " of `alerts.receivers`, but its server also said ", said));
      }
    }
    if (receiver_.type == config::AlertReceiver::Type::dingtalk) {
      interval = std::max(interval, kLeastRobotInterval);
    }
    if (const std::optional<Batch> batch = outbox_.take(now, interval)) {
      try {
        answer_ = client_.send(compose(receiver_, *batch, sender, now));
      } catch (...) {
        outbox_.settle(false, now);
        throw;
      }
    }
  }

 private:
  config::AlertReceiver receiver_;
  Outbox outbox_;
  outbound::Client client_{1};
  std::future<outbound::Answer> answer_;
};

/// In letters, digits, dots and hyphens.
std::string host_name() {
  std::array<char, 256> buffer{};
  std::string name = gethostname(buffer.data(), buffer.size() - 1) == 0 ? buffer.data() : "";
  std::erase_if(name, [](char c) { return !is_alphanumeric(c) && !contains(".-", c); });
  return name;
}

class Watcher {
 public:
  explicit Watcher(const gateway::Gateway& gateway) : gateway_(gateway) {}

  void poll() {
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
    const std::vector<Alert> changes = rules_.observe(seen, alerts, settings->time_zone);
    for (const std::unique_ptr<Channel>& channel : channels_) {
      channel->add(changes);
    }
    const Sender sender{node_, settings->time_zone, settings->language};
    for (std::size_t index = 0; index < channels_.size(); ++index) {
      channels_[index]->advance(index + 1, sender, alerts.interval, now);
    }
  }

 private:
  /// A receiver that stays keeps what waits for it. A new one is told all that fires.
  void follow(const std::vector<config::AlertReceiver>& receivers) {
    if (receivers.empty()) {
      rules_ = {};
    }
    std::vector<std::unique_ptr<Channel>> before = std::exchange(channels_, {});
    for (const config::AlertReceiver& receiver : receivers) {
      const auto kept = std::ranges::find_if(
          before, [&](const auto& channel) { return channel && channel->has_receiver(receiver); });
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
};

}  // namespace

std::jthread watch(const gateway::Gateway& gateway) {
  return std::jthread([watcher = Watcher(gateway)](const std::stop_token& stop) mutable {
    do {
      try {
        watcher.poll();
      } catch (const std::exception& error) {
        log::error(concat("alerts could not be worked out: ", error.what()));
      }
    } while (sleep_unless_stopped(stop, kSecond));
  });
}

}  // namespace saltgate::alerts
