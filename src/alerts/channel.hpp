#pragma once

#include <cstddef>
#include <future>
#include <span>
#include <utility>

#include "alerts/messages.hpp"
#include "alerts/outbox.hpp"
#include "config/alerts.hpp"
#include "outbound/client.hpp"

namespace saltgate::alerts {

/// The way to one receiver. It has its own client, since libcurl blocks while it ends an SMTP
/// session.
class Channel {
 public:
  explicit Channel(config::AlertReceiver receiver) : receiver_(std::move(receiver)) {}

  [[nodiscard]] bool leads_to(const config::AlertReceiver& other) const;
  void add(std::span<const Alert> alerts) { outbox_.add(alerts); }

  /// Collects an answer and starts the next message, without waiting. The log knows the receiver
  /// only by its `position` in the file.
  void advance(std::size_t position, const Sender& sender, Millis interval, Millis now);

 private:
  config::AlertReceiver receiver_;
  Outbox outbox_;
  outbound::Client client_{1};
  std::future<outbound::Answer> answer_;
};

}  // namespace saltgate::alerts
