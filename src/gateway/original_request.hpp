#pragma once

#include <string>
#include <vector>

#include "config/settings.hpp"
#include "core/check.hpp"
#include "saltgate/request.hpp"

namespace saltgate::gateway {

/// The client's request, rebuilt from the question that another proxy asks about it.
class OriginalRequest {
 public:
  /// `question` has had its body read, and outlives the result. After a refusal, the result has
  /// whatever was learned, for the log.
  Check read(const config::ForwardAuth& proxy, const Request& question);

  /// Its `body_unread` is set unless the body is known to be all here, or known to be absent.
  [[nodiscard]] const Request& request() const { return request_; }

 private:
  Request request_;
  std::vector<Header> headers_;
  std::string length_;
};

}  // namespace saltgate::gateway
