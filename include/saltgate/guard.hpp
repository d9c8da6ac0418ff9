#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "saltgate/nonce_store.hpp"
#include "saltgate/policy.hpp"
#include "saltgate/refusal.hpp"
#include "saltgate/request.hpp"
#include "saltgate/time.hpp"

namespace saltgate {

struct GuardOptions {
  Policy policy;
  /// The most specific route that matches decides alone. A request that matches none is refused.
  std::vector<Route> routes;
  /// The app with this code, or null. It may call only what its `grants` permit. This is asked
  /// for each signed request, from several threads at once, with a code that is not yet proven.
  std::function<std::shared_ptr<const App>(std::string_view code)> find_app;
  Clock clock = system_time;
  /// Null means a `memory_nonce_store` on `clock`.
  std::shared_ptr<NonceStore> nonces;
};

/// Who made a request that has passed. On an open route all but `route` are empty. The text lasts
/// as long as its Decision.
struct Identity {
  std::string_view app;
  std::string_view scheme;
  /// The pattern of the route that decided.
  std::string_view route;
  std::string_view channel;
};

/// A Guard's answer. It owns its text, so it may outlive the request and the Guard.
class [[nodiscard]] Decision {
 public:
  /// Whether the request may be served.
  explicit operator bool() const;

  /// Throws std::logic_error if the request was refused.
  [[nodiscard]] const Identity& caller() const;
  /// These two throw std::logic_error if it was not. The JSON is the gateway's.
  [[nodiscard]] const Refusal& refusal() const;
  [[nodiscard]] const std::string& refusal_json() const;

  /// Whether the caller expects a signed response, as under `appid`.
  [[nodiscard]] bool signs_response() const;
  /// The signed JSON to send in place of `body`. Throws std::logic_error unless `signs_response`,
  /// and std::invalid_argument if `body` is not UTF-8 text.
  [[nodiscard]] std::string sign_response(int status, std::string_view body) const;

 private:
  friend class Guard;
  struct Details;
  Decision() = default;

  Identity caller_;
  /// What `caller_` points into. `routes_` is null unless the request passed.
  std::shared_ptr<const void> routes_;
  std::shared_ptr<const void> app_;
  /// Null where there is no refusal and no response to sign.
  std::shared_ptr<const Details> details_;
};

/// Checks requests inside a service as the gateway would. Safe to share between threads; copies
/// share their nonces.
class Guard {
 public:
  /// Throws std::invalid_argument for a faulty setting, or one that only the gateway can enforce.
  explicit Guard(GuardOptions options);

  /// A rightly signed request has used its nonce, even if it is refused, so check each once. If
  /// `find_app`, the clock or the store throws, the refusal is `unavailable`, with the reason in
  /// its `cause`.
  Decision check(const Request& request) const;

 private:
  class Checker;
  std::shared_ptr<const Checker> checker_;
};

}  // namespace saltgate
