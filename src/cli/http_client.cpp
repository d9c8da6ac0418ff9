#include "cli/http_client.hpp"

#include <utility>

#include "client/transfer.hpp"

namespace saltgate::cli {

Reply send(const SignedCall& call, int max_seconds) {
  Transfer answer = transfer(call.url(), call.request, max_seconds * kSecond);
  Reply reply;
  reply.status = answer.status;
  reply.refusal = std::move(answer.refusal);
  reply.body = std::move(answer.body);
  return reply;
}

}  // namespace saltgate::cli
