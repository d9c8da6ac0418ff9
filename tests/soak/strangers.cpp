#include "strangers.hpp"

#include <poll.h>
#include <sys/socket.h>

#include <thread>

#include "api.hpp"
#include "peer.hpp"
#include "saltgate/time.hpp"
#include "text/strings.hpp"

namespace saltgate::soak {
namespace {

constexpr std::chrono::milliseconds kPause{1000};
constexpr std::chrono::milliseconds kTick{5};
/// Just under the gateway's default limits.
constexpr std::size_t kHeadBytes = 30'000;
constexpr std::size_t kBodyBytes = 1'000'000;
constexpr std::size_t kFields = 990;

std::string repeated(std::string_view piece, std::size_t bytes) {
  std::string text;
  while (text.size() + piece.size() <= bytes) {
    text += piece;
  }
  return text;
}

// The forgeries name a real app and the right time, so only their signatures give them away.
std::vector<Habit> all_habits() {
  const std::string now = std::to_string(system_time());
  const std::string keyed =
      concat("/keyed?AccessKeyId=shop&channelId=shop&nonce=forged&timestamp=", now,
             "&signature=", std::string(32, '0'));
  std::string fields;
  for (std::size_t number = 0; number < kFields; ++number) {
    append(fields, "f", std::to_string(number), "=", repeated("a+%2A~", kBodyBytes / kFields - 6),
           "&");
  }
  OutgoingRequest form{"POST", keyed, {{"Content-Type", std::string(kForm)}}, fields};
  const OutgoingRequest array{"POST",
                              "/high",
                              {{"Content-Type", "application/json"},
                               {"Sign-appCode", "shop"},
                               {"Sign-time", now},
                               {"Sign-sign", std::string(64, '0')}},
                              concat(R"({"a":[)", repeated("1,", kBodyBytes), "1]}")};
  const std::string costly_form = on_the_wire(form);
  form.body = repeated(fields, 2 * kBodyBytes);
  const std::string too_long = on_the_wire(form);
  form.body.clear();
  form.headers.emplace_back("Transfer-Encoding", "chunked");
  const std::string chunks =
      repeated(concat("1000\r\n", std::string(0x1000, 'a'), "\r\n"), 2 * kBodyBytes);
  const auto padded = [](std::size_t bytes) {
    return on_the_wire({"GET", "/keyed", {{"Cookie", std::string(bytes, 'a')}}, {}});
  };
  return {
      {"unfinished head", 5, padded(kHeadBytes), 1000},
      {"unfinished body", 6, costly_form, 1000},
      {"oversized head", 2, padded(4 * kHeadBytes)},
      {"oversized body", 1, too_long},
      {"oversized chunks", 1, on_the_wire(form) + chunks},
      {"forged form", 1, costly_form},
      {"forged array", 1, on_the_wire(array)},
      {"unread refusals", 2, repeated(on_the_wire({"GET", keyed, {}, {}}), kBodyBytes), 0, false},
      {"unread download", 1, on_the_wire({"GET", std::string(kDownloadPath), {}, {}}), 0, false},
  };
}

}  // namespace

Strangers::Strangers(std::uint16_t port, std::size_t count) : port_(port), habits_(all_habits()) {
  std::vector<Habit*> mix;
  for (Habit& habit : habits_) {
    mix.insert(mix.end(), habit.share, &habit);
  }
  const Moment now = std::chrono::steady_clock::now();
  for (std::size_t index = 0; index < count; ++index) {
    const auto delay = kPause * static_cast<int>(index) / static_cast<int>(count);
    strangers_.push_back({.habit = mix[index % mix.size()], .due = now + delay});
  }
}

void Strangers::run(const std::stop_token& stop) {
  std::vector<pollfd> watched(strangers_.size());
  while (!stop.stop_requested()) {
    const Moment now = std::chrono::steady_clock::now();
    for (std::size_t index = 0; index < strangers_.size(); ++index) {
      const short events = prepare(strangers_[index], now);
      watched[index] = {strangers_[index].socket.get(), events, 0};
    }
    ::poll(watched.data(), watched.size(), 0);
    for (std::size_t index = 0; index < strangers_.size(); ++index) {
      act(strangers_[index], watched[index].revents, now);
    }
    std::this_thread::sleep_until(now + kTick);
  }
}

short Strangers::prepare(Stranger& stranger, Moment now) const {
  const Habit& habit = *stranger.habit;
  if (!stranger.socket && now >= stranger.due) {
    stranger.socket = begin_connecting(port_);
    stranger.sent = 0;
  }
  const std::size_t left = habit.bytes.size() - stranger.sent;
  const bool sends = left > habit.dripped || (left > 1 && now >= stranger.due);
  return static_cast<short>(POLLRDHUP | (habit.reads ? POLLIN : 0) | (sends ? POLLOUT : 0));
}

void Strangers::act(Stranger& stranger, short events, Moment now) {
  if (events == 0) {
    return;
  }
  Habit& habit = *stranger.habit;
  stranger.due = now + kPause;
  if (events != POLLOUT) {
    stranger.socket = {};
    return;
  }
  const std::string_view left = std::string_view(habit.bytes).substr(stranger.sent);
  const std::size_t size = left.size() > habit.dripped ? left.size() - habit.dripped : 1;
  if (const ssize_t sent = ::send(stranger.socket.get(), left.data(), size, MSG_NOSIGNAL);
      sent > 0) {
    habit.connections += stranger.sent == 0 ? 1 : 0;
    habit.bytes_sent += static_cast<std::size_t>(sent);
    stranger.sent += static_cast<std::size_t>(sent);
  }
}

}  // namespace saltgate::soak
