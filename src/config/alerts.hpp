#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "saltgate/secret.hpp"
#include "saltgate/time.hpp"

namespace saltgate::config {

struct AlertReceiver {
  enum class Type { webhook, dingtalk, email };

  Type type = Type::webhook;
  /// A webhook's or a robot's holds its token.
  Secret url;
  /// The robot's signing secret, or the mail account's password.
  Secret secret;
  std::string user;
  std::string from;
  std::vector<std::string> to;
  bool starttls = true;
};

struct Alerts {
  std::int64_t refusal_threshold = 100;
  Millis refusal_window = 5 * kMinute;
  Millis expiring_within = 7 * kDay;
  Millis store_down_for = 10 * kSecond;
  /// The least time between two messages to one receiver.
  Millis interval = 30 * kSecond;
  Millis repeat = 4 * kHour;
  std::vector<AlertReceiver> receivers;
};

}  // namespace saltgate::config
