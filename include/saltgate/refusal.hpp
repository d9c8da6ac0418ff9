#pragma once

#include <string>
#include <string_view>

namespace saltgate {

/// Why a request is refused. The names are those of `error` on the wire.
enum class Error {
  malformed_request,
  ambiguous_request,
  no_route,
  too_large,
  unsupported_body,
  missing_field,
  bad_timestamp,
  expired,
  not_yet_valid,
  path_mismatch,
  bad_signature,
  app_disabled,
  app_expired,
  channel_mismatch,
  path_not_permitted,
  unsigned_content,
  issuing_not_allowed,
  salt_required,
  bad_salt,
  salt_expired,
  salt_used,
  replayed,
  rate_limited,
  quota_exceeded,
  upstream_failed,
  unavailable,
};

std::string_view to_string(Error error);

/// Neither text ever holds a secret or the signature that would have been right.
struct Refusal {
  Refusal(Error kind, std::string explanation, std::string private_cause = {});

  Error error;
  /// The HTTP status to answer with.
  int status;
  /// Cause and cure, for the caller.
  std::string message;
  /// For the log alone, where the caller must not learn the true cause; otherwise empty.
  std::string cause;
};

}  // namespace saltgate
