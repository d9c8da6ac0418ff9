#include "alerts/receivers.hpp"

#include <arpa/inet.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <boost/json/parse.hpp>
#include <cstddef>
#include <cstring>
#include <ctime>
#include <span>
#include <string_view>

#include "base/descriptor.hpp"
#include "crypto/digest.hpp"
#include "crypto/random.hpp"
#include "messages/alerts.hpp"
#include "monitor/masking.hpp"
#include "text/encoding.hpp"
#include "text/json_writer.hpp"
#include "text/strings.hpp"

namespace saltgate::alerts {
namespace {

// Not by getifaddrs, whose netlink socket the systemd unit forbids.
std::string own_address() {
  std::array<ifreq, 32> interfaces{};
  ifconf list{};
  list.ifc_len = sizeof interfaces;
  list.ifc_req = interfaces.data();
  const Descriptor any(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  const int filled = ioctl(any.get(), SIOCGIFCONF, &list) == 0 ? list.ifc_len : 0;
  for (const ifreq& each :
       std::span(interfaces).first(static_cast<std::size_t>(filled) / sizeof(ifreq))) {
    sockaddr_in address{};
    std::memcpy(&address, &each.ifr_addr, sizeof address);
    std::array<char, INET_ADDRSTRLEN> text{};
    if (inet_ntop(AF_INET, &address.sin_addr, text.data(), text.size()) != nullptr &&
        !std::string_view(text.data()).starts_with("127.")) {
      return text.data();
    }
  }
  return "127.0.0.1";
}

/// For EHLO, which takes no bare host name: the name if it has a domain, and otherwise one of this
/// host's addresses as a literal (RFC 5321, 4.1.4). It asks no name server.
std::string greeting_name(std::string_view host) {
  host = trim(host, ".");
  const bool has_domain = contains(host, '.') && !is_digit(host.back());
  return has_domain ? std::string(host) : concat('[', own_address(), ']');
}

using Type = config::AlertReceiver::Type;

constexpr Millis kDeadline = 15 * kSecond;
constexpr std::size_t kMostReplyBytes = std::size_t{64} * 1024;
constexpr std::size_t kMostRemarks = 20;
constexpr std::size_t kLongestRemark = 400;
/// It makes a line of 76 characters in Base64.
constexpr std::size_t kMailLineBytes = 57;
constexpr auto kKindNames = std::to_array<std::string_view>(
    {"store_down", "app_refusals", "route_refusals", "certificate_expiring", "app_expiring",
     "secret_expiring", "grant_expiring"});

std::string_view name_of(Kind kind) {
  return kKindNames.at(static_cast<std::size_t>(kind));
}

void append_alert(std::string& out, const Alert& alert, const Sender& sender) {
  const Subject& subject = alert.subject;
  JsonObjectWriter object(out);
  object.text("kind", name_of(subject.kind))
      .text("state", alert.resolved ? "resolved" : "firing")
      .text("subject", subject.name)
      .text("time", sender.zone.format(alert.time))
      .text("message", alert.message.in(sender.language));
  if (!subject.path.empty()) {
    object.text("path", subject.path);
  }
  if (subject.expires) {
    object.text("expires", sender.zone.format(*subject.expires));
  }
  object.close();
}

std::string webhook_body(const Batch& batch, const Sender& sender) {
  const auto write = [&](std::string& out, const Alert& alert) {
    append_alert(out, alert, sender);
  };
  std::string body;
  JsonObjectWriter(body)
      .number("version", 1)
      .text("node", sender.node)
      .raw("alerts", json_array(batch.alerts, write))
      .number("dropped", batch.dropped)
      .close();
  return body;
}

std::string plain_text(const Batch& batch, const Sender& sender, std::string_view line_end) {
  std::string text = concat("Saltgate (", sender.node, ")");
  for (const Alert& alert : batch.alerts) {
    append(text, line_end, sender.zone.format(alert.time - alert.time % kSecond), ' ',
           alert.message.in(sender.language));
  }
  if (batch.dropped != 0) {
    append(text, line_end, msg::alert_dropped_count(batch.dropped).in(sender.language));
  }
  return text;
}

/// Of the type `text`, in which no name can be markup.
std::string robot_body(const Batch& batch, const Sender& sender) {
  return concat(R"({"msgtype":"text","text":{"content":)",
                in_quotes(plain_text(batch, sender, "\n")), "}}");
}

void sign_for_robot(std::string& url, std::string_view secret, Millis now) {
  const std::string time = std::to_string(now);
  const std::array<std::string_view, 3> parts{time, "\n", secret};
  append(url, contains(url, '?') ? '&' : '?', "timestamp=", time,
         "&sign=", kRfc3986.encode(digest(Algorithm::hmac_sha256, parts, secret).base64()));
}

std::string mail_date(Millis now) {
  const std::time_t seconds = now / kSecond;
  std::tm parts{};
  gmtime_r(&seconds, &parts);
  std::array<char, 64> text{};
  return {text.data(), std::strftime(text.data(), text.size(), "%a, %d %b %Y %T +0000", &parts)};
}

/// No header holds the name of an app or a route.
std::string mail_body(const config::AlertReceiver& receiver, const Batch& batch,
                      const Sender& sender, Millis now) {
  std::string to;
  for (const std::string& address : receiver.to) {
    append(to, to.empty() ? "" : ",\r\n ", address);
  }
  const auto firing = std::ranges::find(batch.alerts, false, &Alert::resolved);
  const std::string_view headline =
      firing == batch.alerts.end() ? "resolved" : name_of(firing->subject.kind);
  std::string mail = concat(
      "Date: ", mail_date(now), "\r\nFrom: ", receiver.from, "\r\nTo: ", to,
      "\r\nSubject: [Saltgate] ", sender.node, ": ", headline, "\r\nMessage-ID: <", random_hex(16),
      receiver.from.substr(receiver.from.find('@')),
      ">\r\nAuto-Submitted: auto-generated\r\nMIME-Version: 1.0\r\n"
      "Content-Type: text/plain; charset=utf-8\r\nContent-Transfer-Encoding: base64\r\n\r\n");
  const std::string text = plain_text(batch, sender, "\r\n") + "\r\n";
  for (std::size_t at = 0; at < text.size(); at += kMailLineBytes) {
    append_base64(mail, std::string_view(text).substr(at, kMailLineBytes));
    mail += "\r\n";
  }
  return mail;
}

/// A member of a robot's reply, or null.
boost::json::value robot_member(std::string_view body, std::string_view pointer) {
  boost::system::error_code ignored;
  const boost::json::value reply = boost::json::parse(body, ignored);
  const boost::json::value* member = reply.find_pointer(pointer, ignored);
  return member != nullptr ? *member : boost::json::value();
}

/// A server may repeat what it was sent: the password, the URL's token, or our signature.
std::string fit_for_log(std::string_view text, const config::AlertReceiver& receiver) {
  std::vector<std::string_view> secrets{receiver.secret.reveal()};
  // Not by split_url: the query may hold what RFC 3986 forbids, and must be hidden all the same.
  std::string_view query = receiver.url.reveal();
  take_until(query, '?');
  while (!query.empty()) {
    std::string_view value = take_until(query, '&');
    const std::string_view name = take_until(value, '=');
    secrets.push_back(value.empty() ? name : value);
  }
  monitor::CopyFinder copies(secrets);
  monitor::Masking masking(text);
  masking.hide_copies(copies);
  masking.hide_digests();
  return in_quotes(monitor::shorten(masking.shown(), kLongestRemark));
}

}  // namespace

outbound::Fetch compose(const config::AlertReceiver& receiver, const Batch& batch,
                        const Sender& sender, Millis now) {
  outbound::Fetch fetch{.url = std::string(receiver.url.reveal()),
                        .deadline = kDeadline,
                        .most_bytes = kMostReplyBytes,
                        .shares_connection = false};
  if (receiver.type == Type::email) {
    fetch.body = mail_body(receiver, batch, sender, now);
    fetch.mail = outbound::Mail{receiver.from,   receiver.to,       receiver.user,
                                receiver.secret, receiver.starttls, greeting_name(sender.node)};
    return fetch;
  }
  fetch.headers = {"Content-Type: application/json; charset=utf-8"};
  fetch.body =
      receiver.type == Type::webhook ? webhook_body(batch, sender) : robot_body(batch, sender);
  if (!receiver.secret.empty()) {
    sign_for_robot(fetch.url, receiver.secret.reveal(), now);
  }
  return fetch;
}

Receipt read_receipt(const outbound::Answer& answer, const config::AlertReceiver& receiver) {
  Receipt receipt;
  if (answer.status == 0) {
    receipt.failure = answer.failure;
  } else if (answer.status / 100 != 2) {
    receipt.failure = concat("The reply's status is ", std::to_string(answer.status));
  } else if (receiver.type == Type::dingtalk) {
    // A robot answers 200 to what it refuses, too.
    if (const boost::json::value code = robot_member(answer.body, "/errcode"); !code.is_int64()) {
      receipt.failure = "The reply has no errcode";
    } else if (code.get_int64() != 0) {
      receipt.failure = concat("The robot answered errcode ", std::to_string(code.get_int64()));
    }
  }
  if (receiver.type == Type::dingtalk && !receipt.failure.empty()) {
    if (const boost::json::value said = robot_member(answer.body, "/errmsg"); said.is_string()) {
      receipt.remarks = fit_for_log(said.get_string(), receiver);
    }
  }
  for (std::size_t index = 0; index < std::min(answer.refusals.size(), kMostRemarks); ++index) {
    append(receipt.remarks, index == 0 ? "" : ", ", fit_for_log(answer.refusals[index], receiver));
  }
  return receipt;
}

}  // namespace saltgate::alerts
