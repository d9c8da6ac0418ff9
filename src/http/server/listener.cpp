#include "http/server/listener.hpp"

#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <cerrno>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "base/log.hpp"
#include "http/net/address.hpp"
#include "http/net/poller.hpp"
#include "text/strings.hpp"

namespace saltgate::http {
namespace {

constexpr std::size_t kAcceptsPerTurn = 64;
constexpr Millis kRoomDelay = 2;
constexpr Millis kRetryDelay = 50;

/// Returns 0, or the error.
int listen_on(const Address& address, Descriptor& descriptor) {
  const int family = address.storage.ss_family;
  Descriptor fresh(::socket(family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  const int on = 1;
  const int off = 0;
  if (!fresh || setsockopt(fresh.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
      (family == AF_INET6 &&
       setsockopt(fresh.get(), IPPROTO_IPV6, IPV6_V6ONLY, &off, sizeof off) != 0) ||
      ::bind(fresh.get(), address.raw(), address.size) != 0 ||
      ::listen(fresh.get(), SOMAXCONN) != 0) {
    return errno;
  }
  descriptor = std::move(fresh);
  return 0;
}

std::string explain(int error) {
  switch (error) {
    case 0:
      return "the host name is unknown; use an IP address of this machine";
    case EADDRINUSE:
      return "the address is already in use; stop the other program, or choose another port";
    case EACCES:
      return "permission denied; choose a port above 1023, or grant CAP_NET_BIND_SERVICE";
    case EADDRNOTAVAIL:
      return "this machine has no such address; use one of its own, or 0.0.0.0 for all";
    default:
      return std::generic_category().message(error);
  }
}

}  // namespace

Listener::Listener(const std::string& host, std::uint16_t port, Budget& budget) : budget_(budget) {
  int error = 0;
  for (const Address& address : look_up(host, std::to_string(port), Lookup::may_block)) {
    error = listen_on(address, descriptor_);
    // Moving on from a taken address would hide the other program.
    if (error == 0 || error == EADDRINUSE) {
      break;
    }
  }
  if (!descriptor_) {
    const bool bare_ipv6 = contains(host, ':') && !host.starts_with('[');
    throw std::runtime_error(concat("cannot listen on ", bare_ipv6 ? concat("[", host, "]") : host,
                                    ":", std::to_string(port), ": ", explain(error)));
  }
  Address bound;
  getsockname(descriptor_.get(), bound.raw(), &bound.size);
  port_ = static_cast<std::uint16_t>(bound.port());
}

void Listener::start(EventLoop& loop, Receiver receiver) {
  receiver_ = std::move(receiver);
  watch_ = loop.watch(descriptor_.get());
  retry_ = loop.timer();
  accept_some();
}

void Listener::stop() {
  watch_.reset();
  retry_.reset();
  descriptor_ = Descriptor();
}

void Listener::finish() {
  // Closing would reset them.
  for (int left = SOMAXCONN; left > 0 && accept_one() == 0;) {
    --left;
  }
  stop();
}

int Listener::accept_one() {
  Address peer;
  Descriptor client(
      accept4(descriptor_.get(), peer.raw(), &peer.size, SOCK_NONBLOCK | SOCK_CLOEXEC));
  if (!client) {
    return errno == ECONNABORTED ? 0 : errno;
  }
  try {
    receiver_(std::move(client), peer.ip());
  } catch (const std::bad_alloc&) {
    return ENOMEM;
  }
  return 0;
}

void Listener::accept_some() {
  const std::size_t room = std::min(budget_.free_connections(), kAcceptsPerTurn);
  if (room == 0) {
    return await_room();
  }
  for (std::size_t accepted = 0; accepted < room; ++accepted) {
    if (const int error = accept_one(); error != 0) {
      return error == EAGAIN ? watch_->when_readable([this] { accept_some(); }) : pause(error);
    }
  }
  retry_->after(0, [this] { accept_some(); });
}

void Listener::await_room() {
  if (pollfd backlog{descriptor_.get(), POLLIN, 0}; poll(&backlog, 1, 0) == 0) {
    return watch_->when_readable([this] { accept_some(); });
  }
  retry_->after(kRoomDelay, [this] { accept_some(); });
  budget_.make_room(Budget::Resource::connections);
}

// The connection stays in the backlog, so waiting for it to be readable would spin.
void Listener::pause(int error) {
  retry_->after(kRetryDelay, [this] { accept_some(); });
  if (const Millis now = monotonic_time(); now >= next_warning_at_) {
    next_warning_at_ = now + kMinute;
    log::warn(concat("new connections must wait: ", std::generic_category().message(error),
                     error == EMFILE ? "; raise the limit with `ulimit -n`" : ""));
  }
}

}  // namespace saltgate::http
