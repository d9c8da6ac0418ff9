#pragma once

#include <string>

#include "alerts/outbox.hpp"
#include "base/time_zone.hpp"
#include "config/settings.hpp"
#include "outbound/fetch.hpp"
#include "text/message.hpp"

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

struct Receipt {
  /// Empty if the message was taken.
  std::string failure;
  /// What a robot or a mail server said in refusing, for the log: quoted, cut short, and without
  /// the receiver's secrets. A mail that was taken may still have been refused for some recipients.
  std::string remarks;
};

Receipt read_receipt(const outbound::Answer& answer, const config::AlertReceiver& receiver);

}  // namespace saltgate::alerts
