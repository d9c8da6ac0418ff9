#pragma once

#include <string>
#include <string_view>

#include "core/claims.hpp"
#include "core/language.hpp"
#include "core/schemes/scheme.hpp"

// What the gateway and the Guard say alike.
namespace saltgate {

Refusal replay_refusal(const Claims& claims);

/// Replaces `out`. `scheme` may be null; `data` is JSON.
void write_refusal(std::string& out, const Refusal& refusal, const Scheme* scheme,
                   std::string_view data, Language language = Language::en);

}  // namespace saltgate
