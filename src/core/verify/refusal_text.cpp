#include "core/verify/refusal_text.hpp"

#include <algorithm>
#include <array>

#include "messages/replays.hpp"
#include "text/json_writer.hpp"

namespace saltgate {
namespace {

/// The length of a path up to and with the first mark of a query, plain or escaped.
std::size_t length_before_values(std::string_view path) {
  constexpr auto kMarks = std::to_array<std::string_view>(
      {"?", "#", "&", "=", ";", "%3F", "%23", "%26", "%3D", "%3B", "%25"});
  for (std::size_t at = 0; at < path.size(); ++at) {
    for (const std::string_view mark : kMarks) {
      if (starts_with_ignoring_case(path.substr(at), mark)) {
        return at + mark.size();
      }
    }
  }
  return path.size();
}

}  // namespace

LocalizedRefusal with_query_unlogged(LocalizedRefusal refusal, std::string_view path) {
  const std::size_t kept = length_before_values(path.substr(0, refusal.reason().english().size()));
  Message cause = refusal.reason();
  cause.edit([&](std::string_view said) {
    const std::size_t quote = said.find(concat('\'', path.substr(0, kept)));
    if (kept >= std::min(path.size(), said.size()) || quote == std::string_view::npos) {
      return std::string(said);
    }
    std::string_view rest = said.substr(quote + 1);
    rest.remove_prefix(std::ranges::mismatch(rest, path).in1 - rest.begin());
    take_until(rest, '\'');
    return concat(said.substr(0, quote + 1 + kept), "...'", rest);
  });
  if (cause != refusal.reason()) {
    refusal.cause = std::move(cause);
  }
  return refusal;
}

LocalizedRefusal replay_refusal(const Claims& claims) {
  return refuse(Error::replayed,
                !claims.claims.empty() && claims.claims.front().kind == Claim::Kind::use_nonce
                    ? msg::nonce_used()
                    : msg::signature_used());
}

void write_refusal(std::string& out, const LocalizedRefusal& refusal, const Scheme* scheme,
                   std::string_view data, Language language) {
  const std::string& message = refusal.message.in(language);
  out.clear();
  JsonObjectWriter body(out);
  body.number("code", refusal.status)
      .text("error", to_string(refusal.error))
      .text("message", message)
      .raw("data", data);
  if (scheme != nullptr && scheme->traits().expects_msg) {
    body.text("msg", message).flag("success", false);
  }
  body.close();
}

}  // namespace saltgate
