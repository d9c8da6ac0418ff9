#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>

#include "config/blocks/blocks.hpp"
#include "config/blocks/scalars.hpp"
#include "model/values/address.hpp"
#include "text/strings.hpp"

namespace saltgate::config {
namespace {

using Type = AlertReceiver::Type;

constexpr std::size_t kMostReceivers = 16;

/// A converter for durations from one second to `most`.
auto up_to(Millis most, std::string_view most_text) {
  return [most, most_text](const Value& value) {
    const Millis span = duration(value);
    if (span < kSecond || span > most) {
      value.fail(concat("must be from 1s to ", most_text));
    }
    return span;
  };
}

Secret web_url(const Value& value) {
  Secret url = secret(value);
  if (!model::is_web_url(url.reveal())) {
    value.fail("must be an http or https URL, in ASCII and with no user, space or fragment");
  }
  return url;
}

Secret mail_url(const Value& value) {
  Secret url = secret(value);
  const std::string_view text = url.reveal();
  const bool is_mail = text.starts_with("smtp://") || text.starts_with("smtps://");
  const std::string_view host = is_mail ? text.substr(text.find("//") + 2) : "";
  if (host.find_first_of("/?") != std::string_view::npos ||
      !model::is_web_url(concat("http://", host))) {
    value.fail(
        "must be smtp://HOST:PORT or smtps://HOST:PORT; a login goes in `user` and `password`");
  }
  return url;
}

/// It goes into SMTP commands and headers as it is.
std::string mail_address(const Value& value) {
  std::string text = value.text();
  if (std::ranges::count(text, '@') != 1 || text.starts_with('@') || text.ends_with('@') ||
      !is_made_of(text, "@._+-='")) {
    value.fail("must be a bare address such as ops@example.com");
  }
  return text;
}

void read_email(const Value& block, const Field& type, AlertReceiver& receiver) {
  block.read({
      type,
      {"url", into(receiver.url, mail_url)},
      {"starttls", into(receiver.starttls, boolean)},
      {"user", into(receiver.user, &Value::text)},
      {"password", into(receiver.secret, secret)},
      {"from", into(receiver.from, mail_address)},
      {"to",
       [&](const Value& list) {
         for (const Value& word : list.words()) {
           receiver.to.push_back(mail_address(word));
         }
       }},
  });
  if (receiver.from.empty() || receiver.to.empty()) {
    block.fail("needs `from` and `to`");
  }
  if (receiver.user.empty() != receiver.secret.empty()) {
    block.fail("needs both `user` and `password`, or neither");
  }
  if (!receiver.user.empty() && !receiver.starttls && receiver.url.reveal().starts_with("smtp:")) {
    block.fail("would send its password in the clear; remove `starttls: false`, or use smtps://");
  }
}

AlertReceiver read_receiver(const Value& block) {
  const std::vector<Value> members = block.members();
  const auto stated = std::ranges::find_if(
      members, [](const Value& member) { return equals_ignoring_case(member.key(), "type"); });
  if (stated == members.end()) {
    block.fail("needs a `type`: webhook, dingtalk or email");
  }
  AlertReceiver receiver{.type = one_of<Type>("webhook", "dingtalk", "email")(*stated)};
  const Field type{"type", [](const Value&) {}};
  const Field url{"url", into(receiver.url, web_url)};
  if (receiver.type == Type::email) {
    read_email(block, type, receiver);
  } else if (receiver.type == Type::dingtalk) {
    block.read({type, url, {"secret", into(receiver.secret, secret)}});
  } else {
    block.read({type, url});
  }
  if (receiver.url.empty()) {
    block.fail("needs a `url`");
  }
  return receiver;
}

}  // namespace

Alerts read_alerts(const Value& block) {
  Alerts alerts;
  block.read({
      {"refusals", block_of({{"threshold", into(alerts.refusal_threshold, count_in(model::kCalls))},
                             {"window", into(alerts.refusal_window, up_to(kHour, "1h"))}})},
      {"expiring-within", into(alerts.expiring_within, duration_or_zero)},
      {"store-down-for", into(alerts.store_down_for, duration_or_zero)},
      {"interval", into(alerts.interval, up_to(kHour, "1h"))},
      {"repeat", into(alerts.repeat, up_to(30 * kDay, "30d"))},
      {"receivers",
       [&](const Value& list) {
         for (const Value& item : list.items()) {
           alerts.receivers.push_back(read_receiver(item));
         }
       }},
  });
  if (alerts.receivers.empty() || alerts.receivers.size() > kMostReceivers) {
    block.fail(concat("needs from 1 to ", std::to_string(kMostReceivers), " `receivers`"));
  }
  return alerts;
}

}  // namespace saltgate::config
