#include "http/net/socket.hpp"

#include <linux/sockios.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <utility>

namespace saltgate::http {
namespace {

/// 16 kB a second.
constexpr std::size_t kModestBytesPerMillisecond = 16;

}  // namespace

bool Socket::adopt(Descriptor descriptor) {
  close();
  descriptor_ = std::move(descriptor);
  const int on = 1;
  setsockopt(descriptor_.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  return poller_.add(*this, descriptor_.get(), EPOLLIN | EPOLLOUT | EPOLLRDHUP);
}

bool Socket::connect(const Address& address) {
  close();
  Descriptor fresh(
      ::socket(address.storage.ss_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  return fresh &&
         (::connect(fresh.get(), address.raw(), address.size) == 0 || errno == EINPROGRESS) &&
         adopt(std::move(fresh));
}

Io Socket::connected() {
  if (!descriptor_ || state_.broken) {
    return Io::failed;
  }
  if (!state_.writable) {
    return Io::blocked;
  }
  return tls_ ? tls_->handshake() : Io::moved;
}

bool Socket::secure(const TlsContext& context, std::string_view host) {
  tls_ = std::make_unique<TlsStream>(*this, context, host);
  return tls_->usable();
}

Transfer Socket::write(std::string_view bytes) {
  if (poller_.holds_writes() && state_.writable) {
    wake();
    return {Io::blocked};
  }
  return tls_ ? tls_->write(bytes) : send(bytes);
}

Transfer Socket::receive(std::span<char> into) {
  if (!state_.readable) {
    return {Io::blocked};
  }
  const ssize_t count = ::recv(descriptor_.get(), into.data(), into.size(), 0);
  if (count > 0) {
    const auto bytes = static_cast<std::size_t>(count);
    // A short read emptied the socket, and new data brings a new event. A close brings no second.
    state_.readable = bytes == into.size() || state_.peer_closed;
    active_at_ = poller_.now();
    note_progress(bytes);
    return {Io::moved, bytes};
  }
  if (count < 0 && errno == EAGAIN) {
    state_.readable = false;
    return {Io::blocked};
  }
  state_.peer_closed = true;
  state_.broken = state_.broken || count < 0;
  return {count == 0 ? Io::ended : Io::failed};
}

Transfer Socket::send(std::string_view bytes) {
  if (!state_.writable) {
    return {Io::blocked};
  }
  const ssize_t count = ::send(descriptor_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
  if (count >= 0) {
    state_.writable = static_cast<std::size_t>(count) == bytes.size();
    active_at_ = poller_.now();
    unconfirmed_ += static_cast<std::size_t>(count);
    return {Io::moved, static_cast<std::size_t>(count)};
  }
  if (errno == EAGAIN) {
    state_.writable = false;
    return {Io::blocked};
  }
  note(EPOLLERR);
  return {Io::failed};
}

// A burst earns no credit for later.
void Socket::note_progress(std::size_t bytes) {
  const Millis earned = paced_until_ + static_cast<Millis>(bytes / kModestBytesPerMillisecond);
  paced_until_ = std::min(poller_.now(), earned);
}

Millis Socket::lag() {
  // The kernel takes megabytes at a time, so our own writes say little of the peer's reading.
  if (int queued = 0; unconfirmed_ != 0 && ioctl(descriptor_.get(), SIOCOUTQ, &queued) == 0) {
    const std::size_t left = std::min(unconfirmed_, static_cast<std::size_t>(queued));
    note_progress(std::exchange(unconfirmed_, left) - left);
  }
  return poller_.now() - paced_until_;
}

Io Socket::discard() {
  std::array<char, std::size_t{32} * 1024> unwanted;
  return (peer_is_plain() ? receive(unwanted) : read(unwanted)).result;
}

void Socket::end_writing() {
  state_.ending = tls_ && !tls_->send_close_notify();
  if (!state_.ending) {
    ::shutdown(descriptor_.get(), SHUT_WR);
  }
}

void Socket::reset_on_close() {
  if (tls_) {
    tls_->abandon();
  }
  const linger none{.l_onoff = 1, .l_linger = 0};
  setsockopt(descriptor_.get(), SOL_SOCKET, SO_LINGER, &none, sizeof none);
}

void Socket::close() {
  if (tls_) {
    tls_->send_close_notify();
    tls_.reset();
  }
  if (descriptor_) {
    poller_.remove(*this);
    descriptor_ = Descriptor();
    state_ = {};
  }
}

void Socket::note(std::uint32_t events) {
  state_.broken = state_.broken || (events & (EPOLLERR | EPOLLHUP)) != 0;
  state_.peer_closed = state_.peer_closed || state_.broken || (events & EPOLLRDHUP) != 0;
  state_.readable = state_.readable || state_.peer_closed || (events & EPOLLIN) != 0;
  state_.writable = state_.writable || state_.broken || (events & EPOLLOUT) != 0;
  if (state_.ending) {
    end_writing();
  }
}

}  // namespace saltgate::http
