#pragma once

#include <string_view>
#include <vector>

#include "gateway/call/context.hpp"
#include "text/header_names.hpp"

// Replies that the client expects to be signed, as under `appid`.
namespace saltgate::gateway {

/// A reply can be signed only if it comes whole and uncompressed.
inline constexpr Header kPlainReplyWanted = {"Accept-Encoding", "identity"};
inline bool spoils_signed_reply(std::string_view request_header) {
  return is_any_header(request_header, {kPlainReplyWanted.name, "Range"});
}

inline bool wants_signed_reply(const Context& call) {
  const Verdict& verdict = *call.verdict;
  return verdict.scheme != nullptr && verdict.rule->signs_replies(*verdict.scheme) &&
         call.request->method != "HEAD";
}

/// Sends the upstream's reply, signed, or else returns why it cannot be.
Check send_signed_reply(const Context& call, const Inspection& inspection, const http::Reply& reply,
                        std::vector<Header>& headers);

}  // namespace saltgate::gateway
