#pragma once

#include <cstdint>
#include <list>
#include <memory>
#include <string>

#include "base/event_loop.hpp"
#include "core/verify/authentication.hpp"
#include "gateway/snapshot.hpp"
#include "http/exchange.hpp"

namespace saltgate::gateway {

/// What let a request in, in a form that outlasts its directory.
struct Permit {
  Permit(const Verdict& verdict, const Request& request);

  /// Whether the same request, freshly signed with the same key, would be let in now.
  [[nodiscard]] bool holds(const Directory& directory, Millis now) const;

  std::string method;
  std::string path;
  std::string route;
  /// These are empty on an open route.
  std::string app;
  std::string scheme;
  std::string channel;
  /// One of the two.
  Secret secret;
  std::string public_key;
};

/// One worker's WebSockets and event streams. They may last for days, so each is cut once its
/// permit no longer holds.
class OpenStreams {
  struct Stream {
    http::Exchange& exchange;
    const Permit& permit;
    /// The directory that it was last judged by, and when it must be judged again all the same.
    std::uint64_t version = 0;
    Millis review_at = 0;
  };

 public:
  using Handle = std::list<Stream>::iterator;

  OpenStreams(EventLoop& loop, const CurrentSnapshot& snapshot, const Clock& clock)
      : timer_(loop.timer()), snapshot_(snapshot), clock_(clock) {}

  /// Both must stay until `remove`.
  Handle add(http::Exchange& exchange, const Permit& permit);
  void remove(Handle stream) { streams_.erase(stream); }

 private:
  void review_soon();
  void review();

  std::list<Stream> streams_;
  std::unique_ptr<EventLoop::Timer> timer_;
  bool timer_set_ = false;
  const CurrentSnapshot& snapshot_;
  const Clock& clock_;
};

}  // namespace saltgate::gateway
