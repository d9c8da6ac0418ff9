#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "core/issue/issuer.hpp"
#include "gateway/call/context.hpp"

namespace saltgate::gateway {

inline constexpr std::size_t kMostLoginRequests = 256;

/// A call to an issuing endpoint: the limit for its address, the issuer, and the app's login check.
class Issuing {
 public:
  /// Whether the request is for one of the endpoints.
  bool takes(const Context& call);
  [[nodiscard]] bool validating() const { return endpoint_ && validates(*endpoint_); }

  /// The checks that come before the body is read. It counts the call against its address.
  static Check admit(Worker& worker, Context& call);
  /// Made for the first call that needs it, and kept.
  Issuer& issuer(const Context& call);
  /// Any thread may run it, once there is an issuer.
  Check serve(const Context& call);

  /// For a call that was served: whether its app has a login check that has yet to approve it.
  [[nodiscard]] bool needs_login() const;
  void check_login(Worker& worker, const Context& call, std::function<void(Check)> done);

  /// Readies it for the next request. With `release`, it frees its buffers too.
  void reset(bool release);

 private:
  std::optional<Endpoint> endpoint_;
  std::unique_ptr<Issuer> issuer_;
  std::unique_ptr<outbound::Client::Ticket> login_request_;
  /// The URL that has approved this request, if one has.
  std::string approved_by_;
};

}  // namespace saltgate::gateway
