#pragma once

#include <stdexcept>
#include <string_view>

namespace saltgate::store::redis {

/// Why Redis is of no use just now. Each is a constant, so its text may be kept.
struct Fault {
  std::string_view cause;
  /// Waiting will not cure it, so at start it is an error.
  bool misconfigured = false;

  bool operator==(const Fault&) const = default;
};

inline constexpr Fault kUnreachable{"Redis cannot be reached"};
inline constexpr Fault kClosed{"the connection to Redis was lost"};
inline constexpr Fault kSilent{"Redis did not answer in time"};
inline constexpr Fault kGarbled{"the answer was not one that Redis gives; check the address"};
inline constexpr Fault kRefused{"Redis answered with an error"};
inline constexpr Fault kReadOnly{"Redis is a read-only replica; use the primary"};
inline constexpr Fault kWrongPassword{
    "Redis did not accept the user and password; correct them in the `redis` URL", true};
inline constexpr Fault kWrongDatabase{
    "Redis has no database with that number; correct it in the `redis` URL", true};
inline constexpr Fault kCluster{"Redis Cluster is not supported; use a single primary", true};

/// What an error reply means.
const Fault& fault_of(std::string_view error, const Fault& otherwise = kRefused);

/// Thrown by what blocks, and so never on the request path.
class Failure : public std::runtime_error {
 public:
  explicit Failure(const Fault& fault, std::string_view detail = {});
  [[nodiscard]] const Fault& fault() const { return *fault_; }

 private:
  const Fault* fault_;
};

}  // namespace saltgate::store::redis
