#pragma once

#include <optional>

#include "admin/answer.hpp"
#include "admin/question.hpp"
#include "gateway/address_limiter.hpp"
#include "saltgate/request.hpp"

namespace saltgate::admin {

/// Checks bearer tokens. Past an allowance, a wrong one's refusal comes with a delay. The right one
/// never waits, or one caller could shut out all who share an address.
class TokenCheck {
 public:
  /// The refusal, unless the request has the token.
  std::optional<Answer> refusal(const Request& request, const Question& question);

 private:
  static constexpr std::int64_t kPromptAMinute = 20;
  static constexpr std::int64_t kPromptAMinuteInAll = 200;
  static constexpr Millis kDelay = kSecond;

  gateway::AddressLimiter by_address_{kPromptAMinute};
  gateway::AddressLimiter in_all_{kPromptAMinuteInAll};
};

}  // namespace saltgate::admin
