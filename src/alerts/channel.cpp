#include "alerts/channel.hpp"

#include <algorithm>
#include <chrono>
#include <optional>
#include <string>
#include <tuple>

#include "base/log.hpp"
#include "text/strings.hpp"

namespace saltgate::alerts {
namespace {

/// DingTalk shuts a robot out for ten minutes after 20 messages in one.
constexpr Millis kLeastRobotInterval = 4 * kSecond;

}  // namespace

bool Channel::leads_to(const config::AlertReceiver& other) const {
  const auto members = [](const config::AlertReceiver& r) {
    return std::tuple(r.type, r.url.reveal(), r.secret.reveal(), r.user, r.from, r.to, r.starttls);
  };
  return members(receiver_) == members(other);
}

void Channel::advance(std::size_t position, const Sender& sender, Millis interval, Millis now) {
  if (answer_.valid() && answer_.wait_for(std::chrono::seconds(0)) == std::future_status::ready) {
    const outbound::Answer answer = answer_.get();
    const std::string failure = failure_of(receiver_.type, answer);
    outbox_.settle(failure.empty(), now);
    std::string said;
    for (const std::string& complaint : complaints_in(answer, receiver_)) {
      append(said, said.empty() ? "" : ", ", complaint);
    }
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

}  // namespace saltgate::alerts
