#pragma once

#include <string>
#include <vector>

#include "saltgate/signer.hpp"

namespace saltgate {

struct Transfer {
  long status = 0;
  /// `X-Sign-Error`: empty unless the gateway refused the request.
  std::string refusal;
  std::string body;
};

/// Whether it is sent with a body, if only an empty one.
bool has_body(const OutgoingRequest& request);

/// Its headers as curl takes them, so that curl adds no `Content-Type` of its own.
std::vector<std::string> curl_headers(const OutgoingRequest& request);

/// Sends the request as it is, and follows no redirect. Throws std::runtime_error for no answer.
/// `authorities` is a PEM file to trust in place of the system's.
Transfer transfer(const std::string& url, const OutgoingRequest& request, Millis timeout,
                  const std::string& authorities = {});

}  // namespace saltgate
