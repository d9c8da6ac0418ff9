#pragma once

#include <string>
#include <string_view>

#include "core/claims.hpp"
#include "core/language.hpp"
#include "core/schemes/scheme.hpp"

// What the gateway and the Guard say alike.
namespace saltgate {

Refusal replay_refusal(const Claims& claims);

/// If the refusal quotes `path`, and a query may hide in that, gives it a cause that stops short.
Refusal with_query_unlogged(Refusal refusal, std::string_view path);

/// Replaces `out`. `scheme` may be null; `data` is JSON.
void write_refusal(std::string& out, const Refusal& refusal, const Scheme* scheme,
                   std::string_view data, Language language = Language::en);

}  // namespace saltgate
