#pragma once

#include "gateway/call/context.hpp"

namespace saltgate::gateway {

/// Logs the call if it has `ended`, and adds it to the metrics and the recent refusals, as far as
/// the settings ask for these. `authenticated` says that its caller has proved to hold a secret.
void report(Worker& worker, const Context& call, const http::Outcome& outcome, bool ended,
            bool authenticated);

}  // namespace saltgate::gateway
