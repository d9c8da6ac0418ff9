#include "saltgate/refusal.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "core/check.hpp"

namespace saltgate {
namespace {

struct Description {
  std::string_view name;
  int status;
};

/// In the order of `Error`.
constexpr auto kErrors = std::to_array<Description>({
    {"malformed_request", 400},
    {"ambiguous_request", 400},
    {"no_route", 404},
    {"too_large", 413},
    {"unsupported_body", 415},
    {"missing_field", 401},
    {"bad_timestamp", 401},
    {"expired", 401},
    {"not_yet_valid", 401},
    {"path_mismatch", 401},
    {"bad_signature", 401},
    {"app_disabled", 401},
    {"app_expired", 401},
    {"channel_mismatch", 401},
    {"path_not_permitted", 401},
    {"unsigned_content", 401},
    {"issuing_not_allowed", 401},
    {"salt_required", 401},
    {"bad_salt", 401},
    {"salt_expired", 401},
    {"salt_used", 401},
    {"replayed", 401},
    {"rate_limited", 429},
    {"quota_exceeded", 429},
    {"upstream_failed", 502},
    {"unavailable", 503},
});
static_assert(kErrors.size() == static_cast<std::size_t>(Error::unavailable) + 1);

Description describe(Error error) {
  return kErrors[std::min(static_cast<std::size_t>(error), kErrors.size() - 1)];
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
