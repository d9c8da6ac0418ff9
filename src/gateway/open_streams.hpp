#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <unordered_set>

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
  std::optional<SigningKey> key;
};

class OpenStreams;

/// A WebSocket or an event stream. It may last for days, so it is cut once its permit no longer
/// holds.
struct OpenStream {
  OpenStream(OpenStreams& all, http::Exchange& its_exchange, Permit its_permit);
  OpenStream(const OpenStream&) = delete;
  ~OpenStream();

  OpenStreams& owner;
  http::Exchange& exchange;
  Permit permit;
  /// The directory that it was last judged by, and when it must be judged again all the same.
  std::uint64_t version = 0;
  Millis review_at = 0;
};

/// Reviews one worker's streams.
class OpenStreams {
 public:
  OpenStreams(EventLoop& loop, const CurrentSnapshot& snapshot, const Clock& clock)
      : timer_(loop.timer()), snapshot_(snapshot), clock_(clock) {}

 private:
  friend OpenStream;
  void review_soon();
  void review();

  std::unordered_set<OpenStream*> streams_;
  std::unique_ptr<EventLoop::Timer> timer_;
  const CurrentSnapshot& snapshot_;
  const Clock& clock_;
};

}  // namespace saltgate::gateway
