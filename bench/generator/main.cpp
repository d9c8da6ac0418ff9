// Plays a script of signed requests to a port on loopback, and prints a line of JSON.
// The first wrong answer ends it with status 1.

#include <sys/epoll.h>
#include <sys/timerfd.h>

#include <algorithm>
#include <array>
#include <deque>
#include <exception>
#include <iostream>
#include <random>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "connection.hpp"
#include "script.hpp"

namespace saltgate::bench {
namespace {

using namespace std::chrono_literals;

class Load {
 public:
  Load(std::vector<Flow> flows, std::uint16_t port, int connections) : flows_(std::move(flows)) {
    watch(timer_, nullptr);
    for (int count = 0; count < connections; ++count) {
      Connection& connection = connections_.emplace_back(port);
      watch(connection.socket(), &connection);
      idle_.push_back(&connection);
    }
  }

  /// A flow is due every `interval`, whether or not a connection is free for it, and is timed
  /// from then. With no interval, each connection starts a flow as it ends one.
  void run(Clock::duration length, Clock::duration interval) {
    const bool paced = interval > 0s;
    const Clock::time_point begin = Clock::now();
    for (Clock::time_point due = begin;;) {
      const Clock::time_point now = Clock::now();
      due = paced ? due : now;
      for (; due < begin + length && due <= now && !idle_.empty(); due += interval) {
        start(due);
      }
      if (due >= begin + length && idle_.size() == connections_.size()) {
        break;
      }
      if (paced && due < begin + length && !idle_.empty()) {
        wake_at(due);
      }
      receive();
    }
    report(Clock::now() - begin);
  }

 private:
  void watch(int descriptor, Connection* connection) const {
    // The timer is never read, so only its edge may count.
    epoll_event event{.events = connection ? EPOLLIN : EPOLLIN | EPOLLET, .data = {connection}};
    checked(epoll_ctl(epoll_, EPOLL_CTL_ADD, descriptor, &event), "epoll_ctl");
  }

  void wake_at(Clock::time_point time) const {
    const Clock::duration since = time.time_since_epoch();
    const itimerspec setting{.it_value = {.tv_sec = since / 1s, .tv_nsec = since % 1s / 1ns}};
    checked(timerfd_settime(timer_, TFD_TIMER_ABSTIME, &setting, nullptr), "timerfd_settime");
  }

  void start(Clock::time_point due) {
    const Flow& flow = flows_[started_++ % flows_.size()];
    requests_ += flow.size();
    idle_.front()->start(flow, nonce_prefix_ + std::to_string(1'000'000'000 + started_), due);
    idle_.pop_front();
  }

  void receive() {
    std::array<epoll_event, 64> events{};
    const int count = checked(epoll_wait(epoll_, events.data(), events.size(), 30'000), "epoll");
    if (count == 0) {
      throw std::runtime_error("no answer came for 30 s");
    }
    for (const epoll_event& event : std::span(events).first(static_cast<std::size_t>(count))) {
      auto* connection = static_cast<Connection*>(event.data.ptr);
      if (connection != nullptr && connection->receive()) {
        latencies_.push_back(Clock::now() - connection->due());
        idle_.push_back(connection);
      }
    }
  }

  void report(Clock::duration elapsed) {
    if (latencies_.empty()) {
      throw std::runtime_error("the time was too short to send anything");
    }
    std::ranges::sort(latencies_);
    std::cout << R"({"answers":)" << requests_ << R"(,"microseconds":)" << elapsed / 1us
              << R"(,"p99_microseconds":)" << latencies_[latencies_.size() * 99 / 100] / 1us
              << "}\n";
  }

  static std::string random_digits() {
    std::random_device device;
    return std::to_string(std::uniform_int_distribution(1ULL << 60, 1ULL << 63)(device));
  }

  std::vector<Flow> flows_;
  std::string nonce_prefix_ = random_digits();
  int epoll_ = checked(epoll_create1(0), "epoll_create1");
  int timer_ = checked(timerfd_create(CLOCK_MONOTONIC, 0), "timerfd_create");
  std::deque<Connection> connections_;
  std::deque<Connection*> idle_;
  std::size_t started_ = 0;
  std::size_t requests_ = 0;
  std::vector<Clock::duration> latencies_;
};

}  // namespace
}  // namespace saltgate::bench

int main(int count, char** arguments) try {
  using namespace saltgate::bench;
  if (count != 6) {
    std::cerr << "Usage: saltgate-load SCRIPT PORT CONNECTIONS MILLISECONDS INTERVAL_NANOSECONDS\n";
    return 2;
  }
  Load load(read_script(arguments[1]), static_cast<std::uint16_t>(std::stoi(arguments[2])),
            std::stoi(arguments[3]));
  load.run(std::chrono::milliseconds(std::stoll(arguments[4])),
           std::chrono::nanoseconds(std::stoll(arguments[5])));
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
