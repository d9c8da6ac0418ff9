#pragma once

#include <optional>

#include "admin/answer.hpp"
#include "admin/question.hpp"
#include "gateway/address_limiter.hpp"
#include "saltgate/request.hpp"

namespace saltgate::admin {

/// Checks bearer tokens, and shuts out for a while an address that keeps guessing.
class TokenCheck {
 public:
  /// The refusal, unless the request has the token.
  std::optional<Answer> refusal(const Request& request, const Question& question);

 private:
  static constexpr std::int64_t kWrongTokensAMinute = 20;

  gateway::AddressLimiter wrong_tokens_{kWrongTokensAMinute};
};

}  // namespace saltgate::admin
