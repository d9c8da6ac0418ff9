#include "http/server/server.hpp"

#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <cerrno>
#include <span>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "base/descriptor.hpp"
#include "base/log.hpp"
#include "base/steady_time.hpp"
#include "base/url.hpp"
#include "http/net/address.hpp"
#include "http/server/worker.hpp"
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

std::string describe_bind_error(int error) {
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

/// The one listening socket. `SO_REUSEPORT` would give each worker its own, but it spreads
/// connections unevenly and lets a second process take half of them unnoticed.
class Server::Listener {
 public:
  /// Throws std::runtime_error if it cannot listen.
  Listener(const std::string& host, std::uint16_t port, Budget& budget) : budget_(budget) {
    int error = 0;
    for (const Address& address : look_up(host, std::to_string(port), Lookup::may_block)) {
      error = listen_on(address, descriptor_);
      // Moving on from a taken address would hide the other program.
      if (error == 0 || error == EADDRINUSE) {
        break;
      }
    }
    if (!descriptor_) {
      throw std::runtime_error(concat("cannot listen on ", join_host(trim(host, "[]"), port), ": ",
                                      describe_bind_error(error)));
    }
    Address bound;
    getsockname(descriptor_.get(), bound.raw(), &bound.size);
    port_ = static_cast<std::uint16_t>(bound.port());
  }

  [[nodiscard]] std::uint16_t port() const { return port_; }

  /// Hands connections to the workers in turn. Call it on the first one's loop, which it then uses.
  void start(std::span<const std::unique_ptr<Worker>> workers) {
    workers_ = workers;
    watch_ = workers.front()->loop().watch(descriptor_.get());
    retry_ = workers.front()->loop().timer();
    accept_some();
  }

  /// Call it once the loop has stopped, and before the loop is destroyed.
  void stop() {
    watch_.reset();
    retry_.reset();
    descriptor_ = Descriptor();
  }

  /// Accepts the connections that are waiting, and stops. Call it on the loop's thread.
  void finish() {
    // Closing would reset them.
    for (int left = SOMAXCONN; left > 0 && accept_one() == 0;) {
      --left;
    }
    stop();
  }

 private:
  /// Returns 0, or the error.
  int accept_one() {
    Address peer;
    Descriptor client(
        accept4(descriptor_.get(), peer.raw(), &peer.size, SOCK_NONBLOCK | SOCK_CLOEXEC));
    if (!client) {
      return errno == ECONNABORTED ? 0 : errno;
    }
    try {
      workers_[accepted_++ % workers_.size()]->serve(std::move(client), peer.ip());
    } catch (const std::bad_alloc&) {
      return ENOMEM;
    }
    return 0;
  }

  void accept_some() {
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

  /// Makes room if a client is waiting.
  void await_room() {
    if (pollfd backlog{descriptor_.get(), POLLIN, 0}; poll(&backlog, 1, 0) == 0) {
      return watch_->when_readable([this] { accept_some(); });
    }
    retry_->after(kRoomDelay, [this] { accept_some(); });
    budget_.make_room(Budget::Resource::connections);
  }

  // The connection stays in the backlog, so waiting for it to be readable would spin.
  void pause(int error) {
    retry_->after(kRetryDelay, [this] { accept_some(); });
    if (const Millis now = steady_time(); now >= next_warning_at_) {
      next_warning_at_ = now + kMinute;
      log::warn(concat("new connections must wait: ", std::generic_category().message(error),
                       error == EMFILE ? "; raise the limit with `ulimit -n`" : ""));
    }
  }

  Budget& budget_;
  Descriptor descriptor_;
  std::uint16_t port_ = 0;
  std::span<const std::unique_ptr<Worker>> workers_;
  std::size_t accepted_ = 0;
  std::unique_ptr<EventLoop::Watch> watch_;
  std::unique_ptr<EventLoop::Timer> retry_;
  Millis next_warning_at_ = 0;
};

Server::Server(const ServerOptions& options, const WorkerSetup& set_up)
    : budget_(options.budget ? options.budget
                             : std::make_shared<Budget>(options.limits, kProxyDescriptorShare)),
      listener_(std::make_unique<Listener>(options.host, options.port, *budget_)) {
  while (workers_.size() < std::max(options.threads, 1U)) {
    workers_.push_back(std::make_unique<Worker>(options, *budget_, set_up));
  }
  budget_->count_descriptors();
  workers_.front()->loop().post([this] { listener_->start(workers_); });
}

Server::~Server() {
  for (const auto& worker : workers_) {
    worker->stop();
  }
  listener_->stop();
}

std::uint16_t Server::port() const {
  return listener_->port();
}

void Server::reconfigure(const Limits& limits, const ServerTls& tls) {
  budget_->set_limits(limits);
  for (const auto& worker : workers_) {
    worker->loop().post([&worker = *worker, limits, tls] { worker.configure(limits, tls); });
  }
}

void Server::begin_drain() {
  workers_.front()->loop().post([this] {
    listener_->finish();
    for (const auto& worker : workers_) {
      worker->drain([this] {
        const std::lock_guard lock(mutex_);
        ++drained_;
        progress_.notify_all();
      });
    }
  });
}

bool Server::await_drained(std::chrono::steady_clock::time_point deadline,
                           const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  return progress_.wait_until(lock, stop, deadline, [this] { return drained_ == workers_.size(); });
}

}  // namespace saltgate::http
