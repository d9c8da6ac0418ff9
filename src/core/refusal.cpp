#include "saltgate/refusal.hpp"

#include <utility>

#include "core/check.hpp"

namespace saltgate {
namespace {

struct Description {
  std::string_view name;
  int status;
};

Description describe(Error error) {
  switch (error) {
    case Error::malformed_request:
      return {"malformed_request", 400};
    case Error::ambiguous_request:
      return {"ambiguous_request", 400};
    case Error::no_route:
      return {"no_route", 404};
    case Error::too_large:
      return {"too_large", 413};
    case Error::unsupported_body:
      return {"unsupported_body", 415};
    case Error::missing_field:
      return {"missing_field", 401};
    case Error::bad_timestamp:
      return {"bad_timestamp", 401};
    case Error::expired:
      return {"expired", 401};
    case Error::not_yet_valid:
      return {"not_yet_valid", 401};
    case Error::path_mismatch:
      return {"path_mismatch", 401};
    case Error::bad_signature:
      return {"bad_signature", 401};
    case Error::app_disabled:
      return {"app_disabled", 401};
    case Error::app_expired:
      return {"app_expired", 401};
    case Error::channel_mismatch:
      return {"channel_mismatch", 401};
    case Error::path_not_permitted:
      return {"path_not_permitted", 401};
    case Error::unsigned_content:
      return {"unsigned_content", 401};
    case Error::issuing_not_allowed:
      return {"issuing_not_allowed", 401};
    case Error::salt_required:
      return {"salt_required", 401};
    case Error::bad_salt:
      return {"bad_salt", 401};
    case Error::salt_expired:
      return {"salt_expired", 401};
    case Error::salt_used:
      return {"salt_used", 401};
    case Error::replayed:
      return {"replayed", 401};
    case Error::rate_limited:
      return {"rate_limited", 429};
    case Error::quota_exceeded:
      return {"quota_exceeded", 429};
    case Error::upstream_failed:
      return {"upstream_failed", 502};
    case Error::unavailable:
      break;
  }
  return {"unavailable", 503};
}

}  // namespace

std::string_view to_string(Error error) {
  return describe(error).name;
}

Refusal::Refusal(Error kind, std::string explanation, std::string private_cause)
    : error(kind),
      status(describe(kind).status),
      message(std::move(explanation)),
      cause(std::move(private_cause)) {}

LocalizedRefusal::LocalizedRefusal(Error kind, Message explanation, Message private_cause)
    : error(kind),
      status(describe(kind).status),
      message(std::move(explanation)),
      cause(std::move(private_cause)) {}

Refusal LocalizedRefusal::in_english() const {
  Refusal refusal(error, message.english(), cause.english());
  refusal.status = status;
  return refusal;
}

}  // namespace saltgate
