#include "gateway/call/signed_reply.hpp"

#include <optional>
#include <string>

#include "core/schemes/declared/signed_response.hpp"
#include "messages/gateway.hpp"

namespace saltgate::gateway {

Check send_signed_reply(const Context& call, const Inspection& inspection, const http::Reply& reply,
                        std::vector<Header>& headers) {
  if (reply.body.empty()) {
    headers.insert(headers.end(), reply.headers.begin(), reply.headers.end());
    call.exchange->respond({reply.status, headers});
    return std::nullopt;
  }
  const App& app = call.verdict->caller->app;
  const std::optional<std::string> body =
      is_content_coding(find_header(reply.headers, "Content-Encoding"))
          ? std::nullopt
          : sign_response(
                {call.verdict->secret->reveal(), app.algorithm, inspection.credentials.nonce,
                 &response_dialect(inspection), app.code, call.directory().policy().schemes},
                reply.status, reply.body);
  if (!body) {
    return refuse(Error::upstream_failed, msg::reply_cannot_be_signed());
  }
  for (const Header& header : reply.headers) {
    // These would be untrue of the signed body.
    if (!is_any_header(header.name,
                       {"Content-Type", "Content-Encoding", "Content-MD5", "Content-Digest",
                        "Repr-Digest", "Digest", "ETag", "Accept-Ranges"})) {
      headers.push_back(header);
    }
  }
  headers.push_back(kJsonType);
  call.exchange->respond({reply.status, headers, *body});
  return std::nullopt;
}

}  // namespace saltgate::gateway
