#pragma once

#include <string>
#include <string_view>

#include "core/check.hpp"
#include "core/verify/refusal_text.hpp"
#include "http/exchange.hpp"
#include "store/ledger/ledger.hpp"

// Turns every way that a request can fail into a refusal.
namespace saltgate::gateway {

LocalizedRefusal refusal_for(http::Failure failure, const Message& detail);
Check refusal_for(const store::Settlement& settlement, const Claims& claims);

}  // namespace saltgate::gateway
