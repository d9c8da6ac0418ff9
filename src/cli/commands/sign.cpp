#include "cli/commands/commands.hpp"
#include "cli/output/curl_line.hpp"
#include "cli/output/json_output.hpp"
#include "cli/output/terminal.hpp"
#include "cli/signed_call.hpp"

namespace saltgate::cli {

int run_sign(const RequestOptions& options) {
  const SignedCall call = prepare_call(options);
  print(options.json ? request_json(call) : curl_line(call.origin, call.request) + '\n');
  return kSuccess;
}

}  // namespace saltgate::cli
