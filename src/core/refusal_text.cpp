#include "core/refusal_text.hpp"

#include <algorithm>
#include <array>

#include "core/json_writer.hpp"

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

Refusal with_query_unlogged(Refusal refusal, std::string_view path) {
  const std::string_view said = refusal.cause.empty() ? refusal.message : refusal.cause;
  path = path.substr(0, said.size());
  const std::size_t kept = length_before_values(path);
  const std::size_t quote = said.find(concat('\'', path.substr(0, kept)));
  if (kept == path.size() || quote == std::string_view::npos) {
    return refusal;
  }
  std::string_view rest = said.substr(quote + 1);
  rest.remove_prefix(std::ranges::mismatch(rest, path).in1 - rest.begin());
  take_until(rest, '\'');
  refusal.cause = concat(said.substr(0, quote + 1 + kept), "...'", rest);
  return refusal;
}

Refusal replay_refusal(const Claims& claims) {
  return refuse(Error::replayed,
                !claims.claims.empty() && claims.claims.front().kind == Claim::Kind::use_nonce
                    ? "This nonce has been used; sign each request with a new one."
                    : "This signature has been used, and is good once; get or make a new one.");
}

void write_refusal(std::string& out, const Refusal& refusal, const Scheme* scheme,
                   std::string_view data, Language language) {
  const std::string translated =
      language == Language::en ? std::string() : translate(refusal.message, language);
  const std::string& message = language == Language::en ? refusal.message : translated;
  out.clear();
  JsonObjectWriter body(out);
  body.number("code", refusal.status)
      .text("error", to_string(refusal.error))
      .text("message", message)
      .raw("data", data);
  if (scheme != nullptr && scheme->traits().expects_msg) {
    body.text("msg", message).raw("success", "false");
  }
  body.close();
}

}  // namespace saltgate
