#pragma once

#include <string>
#include <string_view>

#include "core/schemes/scheme.hpp"
#include "core/verify/claims.hpp"
#include "text/message.hpp"

// What the gateway and the Guard say alike.
namespace saltgate {

LocalizedRefusal replay_refusal(const Claims& claims);

/// If the refusal quotes `path`, and a query may hide in that, gives it a cause that stops short.
LocalizedRefusal with_query_unlogged(LocalizedRefusal refusal, std::string_view path);

/// Replaces `out`. `scheme` may be null; `data` is JSON.
void write_refusal(std::string& out, const LocalizedRefusal& refusal, const Scheme* scheme,
                   std::string_view data, Language language = Language::en);

}  // namespace saltgate
