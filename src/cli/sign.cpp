#include "cli/commands.hpp"
#include "cli/curl_line.hpp"
#include "cli/json_output.hpp"
#include "cli/signed_call.hpp"
#include "cli/terminal.hpp"

namespace saltgate::cli {

int run_sign(const RequestOptions& options) {
  const SignedCall call = prepare_call(options);
  print(options.json ? request_json(call) : curl_line(call.origin, call.request) + '\n');
  return kSuccess;
}

}  // namespace saltgate::cli
