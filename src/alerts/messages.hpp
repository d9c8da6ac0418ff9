#pragma once

#include <string>

#include "alerts/outbox.hpp"
#include "base/time_zone.hpp"
#include "config/alerts.hpp"
#include "core/language.hpp"
#include "outbound/fetch.hpp"

// What each type of receiver is sent, and how it answers.
namespace saltgate::alerts {

struct Sender {
  /// The host's name: letters, digits, dots and hyphens.
  std::string node;
  TimeZone zone;
  Language language = Language::en;
};

outbound::Fetch compose(const config::AlertReceiver& receiver, const Batch& batch,
                        const Sender& sender, Millis now);

/// Empty if the message was taken. It repeats no text of the request or the reply.
std::string failure_of(config::AlertReceiver::Type type, const outbound::Answer& answer);

}  // namespace saltgate::alerts
