#pragma once

#include "admin/answer.hpp"
#include "admin/question.hpp"

// What the gateway says of itself and of its traffic.
namespace saltgate::admin {

Answer liveness(const Question& question);
Answer readiness(const Question& question);
Answer metrics(const Question& question);
Answer status(const Question& question);
Answer recent_calls(const Question& question);
Answer list_refusals(const Question& question);

/// It may wait for Redis.
Answer usage(const Question& question);

// These two search for a client's mistake, which takes time.
Answer show_refusal(const Question& question);
Answer explain_request(const Question& question);

}  // namespace saltgate::admin
