#pragma once

#include <array>
#include <cstddef>
#include <limits>
#include <optional>
#include <span>
#include <string_view>

#include "saltgate/policy.hpp"

// The issuing endpoints' paths, and who may use them.
namespace saltgate {

enum class Endpoint { generate_salt, validate_salt, generate_signature, validate_signature };
inline constexpr std::size_t kEndpointCount = 4;

constexpr bool validates(Endpoint endpoint) {
  return endpoint == Endpoint::validate_salt || endpoint == Endpoint::validate_signature;
}

struct EndpointPath {
  Endpoint endpoint;
  std::string_view path;
};

/// Every spelling of every endpoint. They point into the policy.
std::array<EndpointPath, kEndpointCount + 1> endpoint_paths(const Policy& policy);

/// The issuing endpoint that a request target names, if any.
std::optional<Endpoint> find_endpoint(const Policy& policy, std::string_view target);

/// What an app's `front-end` setting and its grants say of the endpoints.
class IssuingRights {
 public:
  IssuingRights(bool marked, std::span<const Grant> grants, const Policy& policy);
  IssuingRights(const App& app, const Policy& policy)
      : IssuingRights(app.front_end, app.grants, policy) {}

  /// Whether anyone may be issued something in the app's name.
  [[nodiscard]] bool is_front_end(Millis now) const;
  /// Whether a grant forbids the endpoint, or one for its very path has expired.
  [[nodiscard]] bool bars(Endpoint endpoint, Millis now) const;
  /// The last moment at which the app can be a front end; unset if it never was one.
  [[nodiscard]] std::optional<Millis> last_moment() const;

 private:
  struct Term {
    bool granted = false;
    Millis granted_until = std::numeric_limits<Millis>::max();
    Millis forbidden_until = std::numeric_limits<Millis>::min();
  };

  std::array<Term, kEndpointCount> terms_;
};

}  // namespace saltgate
