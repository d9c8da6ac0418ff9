#pragma once

#include <cstddef>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "http/net/address.hpp"
#include "http/net/loop.hpp"
#include "http/net/socket.hpp"
#include "http/upstream/round_robin.hpp"

namespace saltgate::http {

class Upstream;

/// What a worker knows of one upstream server.
struct Origin {
  std::string authority;
  std::string host;
  std::string port;
  std::vector<Address> addresses;
  /// Null for http.
  std::shared_ptr<const TlsContext> tls;
  bool is_numeric = false;
  bool resolving = false;
  Millis asked_at = 0;
  Millis resolve_at = 0;
  /// Counts the changes of `addresses`.
  unsigned generation = 0;
  /// The address that last took a connection.
  std::size_t preferred = 0;
  std::list<Upstream*> awaiting_addresses;
  /// The most recently used comes last.
  std::vector<std::unique_ptr<Upstream>> idle;
};

/// The servers of one list.
struct UpstreamGroup {
  std::vector<Origin*> origins;
  RoundRobin balancer;
};

/// How a request came to one server of a group.
struct Attempt {
  UpstreamGroup* group = nullptr;
  std::size_t index = 0;
  RoundRobin::Tried tried;
};

/// One connection to an upstream server.
class Upstream final : private Socket::Owner {
 public:
  Upstream(Poller& poller, const Attempt& attempt, Socket& client, Millis give_up_at);
  ~Upstream() { origin_.awaiting_addresses.remove(this); }

  /// Carries connecting on, through each address in turn: `moved` once connected, and `ended` if
  /// time ran out. While it is `blocked`, call again when woken or at `deadline`.
  Io connect();
  [[nodiscard]] Millis deadline() const { return deadline_; }

  [[nodiscard]] Socket& socket() { return socket_; }
  [[nodiscard]] bool reused() const { return reused_; }
  [[nodiscard]] std::string_view authority() const { return origin_.authority; }

  /// Its list has a server that this request has not tried.
  [[nodiscard]] bool has_next() const;
  void note_failure();
  void note_answer() { attempt_.group->balancer.note_answer(attempt_.index); }

 private:
  friend class UpstreamPool;

  /// While it is in the pool.
  void on_ready() override;
  [[nodiscard]] bool is_quiet() { return socket_.discard() == Io::blocked; }

  Poller& poller_;
  Origin& origin_;
  /// Woken when the addresses are known; not used after that.
  Socket& first_client_;
  Socket socket_;
  std::vector<Address> addresses_;
  /// That of the origin's addresses, when they were copied.
  unsigned generation_ = 0;
  Attempt attempt_;
  std::size_t first_address_ = 0;
  std::size_t tried_ = 0;
  Millis give_up_at_;
  Millis deadline_;
  bool connected_ = false;
  bool reused_ = false;
};

/// A worker's idle upstream connections, and the addresses of their hosts.
class UpstreamPool {
 public:
  /// Called off the loop, for a host that is no IP address.
  using Resolver = std::vector<Address> (*)(std::string host, const std::string& port, Lookup);

  UpstreamPool(Loop& loop, Millis connect_timeout, Resolver resolver = look_up,
               Millis address_life = 30 * kSecond)
      : loop_(loop),
        connect_timeout_(connect_timeout),
        resolver_(resolver),
        address_life_(address_life) {}

  /// How https upstreams are verified from now on; not null. Until it is set, none can be reached.
  void set_tls(std::shared_ptr<const TlsContext> tls);

  /// An idle connection to "http://host:port", or else a new one. Several URLs, parted by
  /// commas, take turns. Null if one is no such URL. Its events go to the owner of `client`.
  std::unique_ptr<Upstream> take(std::string_view urls, Socket& client);
  /// A connection to a server of the same list that the request has not tried, or null.
  std::unique_ptr<Upstream> take_next(const Upstream& upstream, Socket& client) {
    return next_attempt(upstream.attempt_, client);
  }
  void set_connect_timeout(Millis timeout) { connect_timeout_ = timeout; }
  /// A new connection to the same server.
  std::unique_ptr<Upstream> replace(const Upstream& upstream, Socket& client) {
    return open(upstream.attempt_, client);
  }
  /// For a connection whose exchange ended cleanly.
  void give_back(std::unique_ptr<Upstream> upstream);
  /// Closes most of the idle connections, for their descriptors.
  void close_surplus();

 private:
  /// Null if it cannot be used.
  UpstreamGroup* add_group(std::string_view urls);
  std::unique_ptr<Upstream> next_attempt(Attempt attempt, Socket& client);
  std::unique_ptr<Upstream> open(const Attempt& attempt, Socket& client);
  void resolve(Origin& origin);
  void sweep_soon();
  void close_stale();

  Loop& loop_;
  Millis connect_timeout_;
  Resolver resolver_;
  Millis address_life_;
  std::shared_ptr<const TlsContext> tls_;
  std::map<std::string, Origin, std::less<>> origins_;
  std::map<std::string, UpstreamGroup, std::less<>> groups_;
  std::unique_ptr<EventLoop::Timer> sweeper_ = loop_.timer();
};

}  // namespace saltgate::http
