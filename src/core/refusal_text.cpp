#include "core/refusal_text.hpp"

#include "core/json_writer.hpp"

namespace saltgate {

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
