#include "http/poller.hpp"

#include <sys/epoll.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <system_error>
#include <utility>

#include "http/socket.hpp"

namespace saltgate::http {
namespace {

constexpr int kEventsPerTurn = 512;

}  // namespace

Millis monotonic_time() {
  const auto since_start = std::chrono::steady_clock::now().time_since_epoch();
  return std::chrono::duration_cast<std::chrono::milliseconds>(since_start).count();
}

Poller::Poller(std::function<void()> request_turn)
    : epoll_(epoll_create1(EPOLL_CLOEXEC)),
      request_turn_(std::move(request_turn)),
      now_(monotonic_time()) {
  if (!epoll_) {
    throw std::system_error(errno, std::generic_category(),
                            "cannot start a worker (raise `ulimit -n`, or use fewer threads)");
  }
}

void Poller::turn() {
  std::array<epoll_event, kEventsPerTurn> events;
  const int count = epoll_wait(epoll_.get(), events.data(), kEventsPerTurn, 0);
  now_ = monotonic_time();
  turn_coming_ = true;
  // Every event is noted before any owner runs, so none picks a connection that has just closed.
  for (int index = 0; index < count; ++index) {
    if (Socket* socket = find(events[index].data.u64)) {
      socket->note(events[index].events);
      wake(*socket);
    }
  }
  running_.swap(woken_);
  for (const Token token : running_) {
    if (Socket* socket = find(token)) {
      socket->woken_ = false;
      socket->owner_->on_ready();
    }
  }
  running_.clear();
  turn_coming_ = !woken_.empty();
  if (turn_coming_) {
    request_turn_();
  }
}

bool Poller::add(Socket& socket) {
  const auto number = static_cast<std::uint32_t>(socket.descriptor_.get());
  socket.token_ = Token{++serial_} << 32U | number;
  epoll_event event{.events = EPOLLIN | EPOLLOUT | EPOLLRDHUP | EPOLLET,
                    .data = {.u64 = socket.token_}};
  if (number >= by_descriptor_.size()) {
    by_descriptor_.resize(number + 1);
  }
  by_descriptor_[number] = &socket;
  return epoll_ctl(epoll_.get(), EPOLL_CTL_ADD, socket.descriptor_.get(), &event) == 0;
}

void Poller::remove(const Socket& socket) {
  by_descriptor_[static_cast<std::uint32_t>(socket.token_)] = nullptr;
}

void Poller::wake(Socket& socket) {
  if (!std::exchange(socket.woken_, true)) {
    woken_.push_back(socket.token_);
  }
  if (!std::exchange(turn_coming_, true)) {
    request_turn_();
  }
}

Socket* Poller::find(Token token) const {
  Socket* socket = by_descriptor_[static_cast<std::uint32_t>(token)];
  return socket != nullptr && socket->token_ == token ? socket : nullptr;
}

}  // namespace saltgate::http
