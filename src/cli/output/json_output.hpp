#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cli/signed_call.hpp"
#include "client/transfer.hpp"
#include "config/load.hpp"
#include "config/warnings/warnings.hpp"

// What `--json` prints: one line each, with no secret in it. Scripts rely on the names.
namespace saltgate::cli {

std::string check_json(const config::Loaded& loaded, const std::vector<config::Warning>& warnings,
                       const std::vector<std::string>& bad_rows);
std::string invalid_json(std::string_view error);
std::string request_json(const SignedCall& call);
std::string reply_json(const Transfer& reply, bool verified);

}  // namespace saltgate::cli
