#pragma once

#include <string>
#include <string_view>

#include "core/check.hpp"
#include "core/schemes/scheme.hpp"
#include "http/exchange.hpp"
#include "store/ledger.hpp"

// Turns every way that a request can fail into a refusal, and a refusal into JSON.
namespace saltgate::gateway {

Refusal refusal_for(http::Failure failure, std::string_view detail);
Check refusal_for(const store::Settlement& settlement, const Claims& claims);

/// Replaces `out`. `scheme` may be null; `data` is JSON.
void write_refusal(std::string& out, const Refusal& refusal, const Scheme* scheme,
                   std::string_view data);

}  // namespace saltgate::gateway
