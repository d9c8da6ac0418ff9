#pragma once

#include <optional>
#include <span>

#include "admin/request.hpp"
#include "admin/response.hpp"
#include "base/address_limiter.hpp"
#include "saltgate/request.hpp"

namespace saltgate::admin {

/// Checks bearer tokens. Past an allowance, a wrong one's refusal comes with a delay. The right one
/// never waits, or one caller could shut out all who share an address.
class TokenCheck {
 public:
  /// The refusal, unless the request has the token.
  std::optional<ApiResponse> refusal(std::span<const Header> headers, const ApiRequest& request);

 private:
  /// Wrong tokens a minute.
  static constexpr std::int64_t kUndelayedPerAddress = 20;
  static constexpr std::int64_t kUndelayedInAll = 200;
  static constexpr Millis kDelay = kSecond;

  AddressLimiter by_address_{kUndelayedPerAddress};
  AddressLimiter in_all_{kUndelayedInAll, 1};
};

}  // namespace saltgate::admin
