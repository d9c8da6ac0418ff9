#include "alerts/messages.hpp"

#include <algorithm>
#include <array>
#include <boost/json/parse.hpp>
#include <cstddef>
#include <ctime>
#include <string_view>

#include "alerts/host_name.hpp"
#include "crypto/digest.hpp"
#include "crypto/random.hpp"
#include "monitor/masking.hpp"
#include "text/encoding.hpp"
#include "text/json_writer.hpp"
#include "text/strings.hpp"

namespace saltgate::alerts {
namespace {

using Type = config::AlertReceiver::Type;

constexpr Millis kDeadline = 15 * kSecond;
constexpr std::size_t kMostReplyBytes = std::size_t{64} * 1024;
constexpr std::size_t kMostComplaints = 20;
constexpr std::size_t kLongestComplaint = 400;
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
      .text("message", translate(alert.message, sender.language));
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
           translate(alert.message, sender.language));
  }
  if (batch.dropped != 0) {
    append(text, line_end,
           translate(
               concat("Alerts that could not be delivered: ", std::to_string(batch.dropped), "."),
               sender.language));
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
  const std::string_view news =
      firing == batch.alerts.end() ? "resolved" : name_of(firing->subject.kind);
  std::string mail = concat(
      "Date: ", mail_date(now), "\r\nFrom: ", receiver.from, "\r\nTo: ", to,
      "\r\nSubject: [Saltgate] ", sender.node, ": ", news, "\r\nMessage-ID: <", random_hex(16),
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

/// A robot answers 200 to what it refuses, too.
std::string robot_failure(std::string_view body) {
  boost::system::error_code ignored;
  const boost::json::value reply = boost::json::parse(body, ignored);
  const boost::json::value* code = reply.find_pointer("/errcode", ignored);
  if (code == nullptr || !code->is_int64()) {
    return "The reply has no errcode";
  }
  return code->get_int64() == 0
             ? ""
             : concat("The robot answered errcode ", std::to_string(code->get_int64()));
}

std::vector<std::string> robot_complaints(std::string_view body) {
  boost::system::error_code ignored;
  const boost::json::value reply = boost::json::parse(body, ignored);
  const boost::json::value* message = reply.find_pointer("/errmsg", ignored);
  if (message == nullptr || !message->is_string()) {
    return {};
  }
  return {std::string(message->get_string())};
}

/// A server may repeat what it was sent: the password, the URL's token, or our signature.
std::string fit_for_log(std::string_view text, const config::AlertReceiver& receiver) {
  std::vector<std::string_view> secrets{receiver.secret.reveal()};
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
  const std::string shown = masking.shown();
  return in_quotes(
      concat(shown.substr(0, kLongestComplaint), shown.size() > kLongestComplaint ? "..." : ""));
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

std::string failure_of(Type type, const outbound::Answer& answer) {
  if (answer.status == 0) {
    return std::string(answer.failure);
  }
  if (answer.status / 100 != 2) {
    return concat("The reply's status is ", std::to_string(answer.status));
  }
  return type == Type::dingtalk ? robot_failure(answer.body) : "";
}

std::vector<std::string> complaints_in(const outbound::Answer& answer,
                                       const config::AlertReceiver& receiver) {
  std::vector<std::string> complaints = answer.refusals;
  if (receiver.type == Type::dingtalk && !failure_of(receiver.type, answer).empty()) {
    complaints = robot_complaints(answer.body);
  }
  complaints.resize(std::min(complaints.size(), kMostComplaints));
  for (std::string& complaint : complaints) {
    complaint = fit_for_log(complaint, receiver);
  }
  return complaints;
}

}  // namespace saltgate::alerts
