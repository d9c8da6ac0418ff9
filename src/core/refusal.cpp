#include "saltgate/refusal.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "core/check.hpp"

namespace saltgate {
namespace {

struct Description {
  Error error;
  std::string_view name;
  int status;
};

constexpr auto kErrors = std::to_array<Description>({
    {Error::malformed_request, "malformed_request", 400},
    {Error::ambiguous_request, "ambiguous_request", 400},
    {Error::no_route, "no_route", 404},
    {Error::too_large, "too_large", 413},
    {Error::unsupported_body, "unsupported_body", 415},
    {Error::missing_field, "missing_field", 401},
    {Error::bad_timestamp, "bad_timestamp", 401},
    {Error::expired, "expired", 401},
    {Error::not_yet_valid, "not_yet_valid", 401},
    {Error::path_mismatch, "path_mismatch", 401},
    {Error::bad_signature, "bad_signature", 401},
    {Error::app_disabled, "app_disabled", 401},
    {Error::app_expired, "app_expired", 401},
    {Error::channel_mismatch, "channel_mismatch", 401},
    {Error::path_not_permitted, "path_not_permitted", 401},
    {Error::unsigned_content, "unsigned_content", 401},
    {Error::issuing_not_allowed, "issuing_not_allowed", 401},
    {Error::salt_required, "salt_required", 401},
    {Error::bad_salt, "bad_salt", 401},
    {Error::salt_expired, "salt_expired", 401},
    {Error::salt_used, "salt_used", 401},
    {Error::replayed, "replayed", 401},
    {Error::rate_limited, "rate_limited", 429},
    {Error::quota_exceeded, "quota_exceeded", 429},
    {Error::upstream_failed, "upstream_failed", 502},
    {Error::unavailable, "unavailable", 503},
});
static_assert(kErrors.size() == static_cast<std::size_t>(Error::unavailable) + 1);

const Description& describe(Error error) {
  const auto* found = std::ranges::find(kErrors, error, &Description::error);
  return found != kErrors.end() ? *found : kErrors.back();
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
