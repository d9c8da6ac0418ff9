#pragma once

#include <optional>

#include "admin/answer.hpp"
#include "admin/question.hpp"
#include "gateway/address_limiter.hpp"
#include "saltgate/request.hpp"

namespace saltgate::admin {

/// Checks bearer tokens. Its length is what keeps a token from being guessed: shutting out an
/// address would let one caller shut out all who share it.
class TokenCheck {
 public:
  /// The refusal, unless the request has the token.
  std::optional<Answer> refusal(const Request& request, const Question& question);

 private:
  static constexpr std::int64_t kLogLinesAMinute = 20;

  gateway::AddressLimiter log_lines_{kLogLinesAMinute};
};

}  // namespace saltgate::admin
