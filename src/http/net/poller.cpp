#include "http/net/poller.hpp"

#include <sys/epoll.h>

#include <array>
#include <cerrno>
#include <system_error>

#include "base/memory_reserve.hpp"

namespace saltgate::http {
namespace {

constexpr int kEventsPerTurn = 512;

int descriptor_of(std::uint64_t token) {
  return static_cast<int>(static_cast<std::uint32_t>(token));
}

}  // namespace

Poller::Poller() : epoll_(epoll_create1(EPOLL_CLOEXEC)) {
  if (!epoll_) {
    throw std::system_error(errno, std::generic_category(),
                            "cannot start a worker (raise `ulimit -n`, or use fewer threads)");
  }
}

void Poller::turn(int timeout_ms) {
  std::array<epoll_event, kEventsPerTurn> events;
  const int count =
      epoll_wait(epoll_.get(), events.data(), kEventsPerTurn, woken_.empty() ? timeout_ms : 0);
  now_ = steady_time();
  // Every event is noted before any source runs, so none picks a connection that has just closed.
  for (int index = 0; index < count; ++index) {
    if (Source* source = find(events[index].data.u64)) {
      source->note(events[index].events);
      run_despite_no_memory([this, source] { wake(*source); });
    }
  }
  if (woken_.size() > 1) {
    holds_writes_ = true;
    run_woken();
    holds_writes_ = false;
  }
  run_woken();
}

void Poller::run_woken() {
  running_.swap(woken_);
  for (const std::uint64_t token : running_) {
    if (Source* source = find(token)) {
      source->woken_ = false;
      run_despite_no_memory([source] { source->run(); });
    }
  }
  running_.clear();
}

bool Poller::add(Source& source, int descriptor, std::uint32_t events) {
  const auto number = static_cast<std::uint32_t>(descriptor);
  source.token_ = std::uint64_t{++serial_} << 32U | number;
  source.woken_ = false;
  epoll_event event{.events = events | EPOLLET, .data = {.u64 = source.token_}};
  if (number >= by_descriptor_.size()) {
    by_descriptor_.resize(number + 1);
  }
  by_descriptor_[number] = &source;
  return epoll_ctl(epoll_.get(), EPOLL_CTL_ADD, descriptor, &event) == 0;
}

void Poller::change(const Source& source, std::uint32_t events) {
  epoll_event event{.events = events | EPOLLET, .data = {.u64 = source.token_}};
  epoll_ctl(epoll_.get(), EPOLL_CTL_MOD, descriptor_of(source.token_), &event);
}

void Poller::remove(Source& source, bool stays_open) {
  source.woken_ = false;
  if (find(source.token_) != &source) {
    return;
  }
  by_descriptor_[descriptor_of(source.token_)] = nullptr;
  if (stays_open) {
    epoll_ctl(epoll_.get(), EPOLL_CTL_DEL, descriptor_of(source.token_), nullptr);
  }
}

void Poller::wake(Source& source) {
  if (!source.woken_) {
    woken_.push_back(source.token_);
    source.woken_ = true;
  }
}

Poller::Source* Poller::find(std::uint64_t token) const {
  const auto number = static_cast<std::size_t>(descriptor_of(token));
  Source* source = number < by_descriptor_.size() ? by_descriptor_[number] : nullptr;
  return source != nullptr && source->token_ == token ? source : nullptr;
}

}  // namespace saltgate::http
