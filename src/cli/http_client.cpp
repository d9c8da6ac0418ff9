#include "cli/http_client.hpp"

#include <utility>

#include "client/transfer.hpp"

namespace saltgate::cli {

Reply send(const SignedCall& call, int max_seconds, const std::string& cacert) {
  Transfer answer = transfer(call.url(), call.request, max_seconds * kSecond, cacert);
  Reply reply;
  reply.status = answer.status;
  reply.refusal = std::move(answer.refusal);
  reply.body = std::move(answer.body);
  return reply;
}

}  // namespace saltgate::cli
