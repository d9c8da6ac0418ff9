#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "gateway/call/context.hpp"

namespace saltgate::gateway {

/// Forward auth: another proxy sends a subrequest to ask whether a client's request may pass.
class ForwardAuth {
 public:
  /// Rebuilds the client's request. `subrequest` has had its body read, and outlives the result.
  /// After a refusal, the result has whatever was learned, for the log.
  Check read(const config::ForwardAuth& proxy, const Request& subrequest);
  /// Its `body_unread` is set unless the body is known to be all here, or known to be absent.
  [[nodiscard]] const Request& request() const { return request_; }

  /// Refuses a request whose verdict depends on a body that the proxy has kept to itself.
  static Check check_body_seen(const Verdict& verdict);
  static void approve(const Context& call, std::vector<Header>& headers);
  static void deny(const Context& call, std::vector<Header>& headers, std::string_view body);

 private:
  Request request_;
  std::vector<Header> headers_;
  std::string length_;
};

}  // namespace saltgate::gateway
