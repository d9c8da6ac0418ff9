#include <unistd.h>

#include <stdexcept>

#include "cli/commands/commands.hpp"
#include "cli/output/curl_line.hpp"
#include "cli/output/json_output.hpp"
#include "cli/output/terminal.hpp"
#include "cli/signed_call.hpp"
#include "client/transfer.hpp"

namespace saltgate::cli {
namespace {

constexpr long kFirstErrorStatus = 400;

/// The gateway signs neither refusals nor empty replies, and any error fails the call anyway.
bool must_be_signed(const CallOptions& options, const SignedCall& call, const Transfer& reply) {
  return call.signing.scheme == "appid" && !options.unsigned_response && !reply.body.empty() &&
         reply.refusal.empty() && reply.status < kFirstErrorStatus;
}

}  // namespace

int run_sign(const RequestOptions& options) {
  const SignedCall call = prepare_call(options);
  print(options.json ? request_json(call) : curl_line(call.origin, call.request) + '\n');
  return kSuccess;
}

int run_call(const CallOptions& options) {
  if (options.max_seconds < 0) {
    throw std::runtime_error("--max-time takes a number of seconds, or 0 for no limit");
  }
  const SignedCall call = prepare_call(options.request);
  const Transfer reply =
      transfer(call.url(), call.request, options.max_seconds * kSecond, options.cacert);

  const bool verified = call.signing.scheme == "appid" &&
                        Signer(call.signing).verify_response(call.request, reply.body);
  if (!verified && must_be_signed(options, call, reply)) {
    throw std::runtime_error(
        "the response's signature is missing or wrong, so its body is not shown; if the route has "
        "`sign-response: false`, pass --unsigned-response");
  }
  if (options.request.json) {
    print(reply_json(reply, verified));
  } else {
    const bool ends_mid_line = !reply.body.empty() && !reply.body.ends_with('\n');
    print(reply.body);
    print(ends_mid_line && isatty(STDOUT_FILENO) != 0 ? "\n" : "");
  }

  if (!reply.refusal.empty()) {
    tell(concat("refused with ", std::to_string(reply.status), " ", reply.refusal));
    return kFailure;
  }
  if (reply.status >= kFirstErrorStatus) {
    tell(concat("the server answered ", std::to_string(reply.status)));
    return kFailure;
  }
  return kSuccess;
}

}  // namespace saltgate::cli
