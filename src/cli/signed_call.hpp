#pragma once

#include <string>

#include "cli/commands/commands.hpp"
#include "config/file/environment.hpp"
#include "saltgate/signer.hpp"

namespace saltgate::cli {

/// A request as `sign` prints it and `call` sends it.
struct SignedCall {
  /// "http://host:port"
  std::string origin;
  OutgoingRequest request;
  SignerOptions signing;

  [[nodiscard]] std::string url() const { return origin + request.target; }
};

/// Builds the request as curl would, and signs it with the credentials of the environment, else
/// those of `.env`. Throws with cause and cure.
SignedCall prepare_call(const RequestOptions& options,
                        const config::Environment& environment = config::process_environment);

}  // namespace saltgate::cli
