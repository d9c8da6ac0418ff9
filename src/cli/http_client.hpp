#pragma once

#include <string>

#include "cli/signed_call.hpp"

namespace saltgate::cli {

struct Reply {
  long status = 0;
  /// `X-Sign-Error`: empty unless the gateway refused the request.
  std::string refusal;
  std::string body;
};

/// Sends the request as it is, and follows no redirect. Throws std::runtime_error if no whole
/// reply comes within `max_seconds`, where 0 means no limit.
Reply send(const SignedCall& call, int max_seconds, const std::string& cacert = {});

}  // namespace saltgate::cli
