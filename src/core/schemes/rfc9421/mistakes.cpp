#include <array>
#include <utility>

#include "core/schemes/recipe.hpp"
#include "core/schemes/rfc9421/message_signature.hpp"
#include "crypto/ed25519.hpp"
#include "messages/diagnosis.hpp"
#include "messages/rfc9421.hpp"
#include "text/encoding.hpp"
#include "text/header_names.hpp"

namespace saltgate {
namespace {

using explain::Finding;
using explain::Mistake;

/// A signature base or a key. One with no mistake is right.
struct Variant {
  std::string text;
  std::optional<Mistake> mistake;
  Algorithm algorithm = Algorithm::hmac_sha256;
};

void add_bases(std::vector<Variant>& bases, const std::string& base, const Inspection& inspection) {
  bases.push_back({base});
  const auto add = [&](std::string text, const char* id, Message cause) {
    if (text != base) {
      bases.push_back({std::move(text), Mistake{id, std::move(cause), msg::cure_write_base()}});
    }
  };
  const auto with_value = [&](std::string_view name, std::string_view right,
                              std::string_view wrong) {
    return replace_all(base, concat('"', name, "\": ", right, '\n'),
                       concat('"', name, "\": ", wrong, '\n'));
  };
  const Request& request = *inspection.request;
  const RequestPath& path = inspection.path;
  const std::string query = concat('?', path.query());

  add(base + '\n', "base_line_ends", msg::mistake_base_final_newline());
  add(with_crlf(base), "base_line_ends", msg::mistake_base_crlf());
  add(with_value("@method", request.method, to_lower(request.method)), "method_case",
      msg::mistake_method_case());
  add(with_value("@query", query, path.query()), "query_mark", msg::mistake_query_mark());
  add(with_value("@path", path.as_sent(), request.target), "path_with_query",
      msg::mistake_base_path_with_query());
  add(with_value("@path", path.as_sent(), path.decoded()), "other_path",
      msg::mistake_base_path_decoded());
  const std::string_view label = "\"@signature-params\": ";
  const std::size_t last_line = base.rfind('\n') + 1;
  add(base.substr(0, last_line - 1), "signature_params", msg::mistake_params_line_missing());
  add(concat(base.substr(0, last_line), label, find_header(request.headers, "Signature-Input")),
      "signature_params", msg::mistake_params_line_labelled());
}

std::vector<Variant> keys_of(const App& app, Millis now) {
  std::vector<Variant> keys;
  for (const Key& key : app.keys) {
    const std::string secret(key.secret.reveal());
    if (secret.empty()) {
      continue;
    }
    if (!is_usable(key, now)) {
      keys.push_back({secret, explain::retired_secret()});
      continue;
    }
    keys.push_back({secret});
    for (const char* end : {"\n", "\r\n"}) {
      keys.push_back({secret + end, explain::padded_secret(end)});
    }
    const Mistake decoded{"secret_decoded", msg::mistake_secret_decoded(),
                          msg::cure_secret_decoded()};
    std::string buffer(secret.size(), '\0');
    for (const std::string& bytes : {std::string(decode_base64(secret, buffer).value_or("")),
                                     std::string(Digest::from_hex(secret).bytes())}) {
      if (!bytes.empty()) {
        keys.push_back({bytes, decoded});
      }
    }
    for (const Algorithm other : {Algorithm::hmac_sha1, Algorithm::hmac_sha512}) {
      keys.push_back({secret,
                      Mistake{"algorithm", msg::mistake_algorithm(to_string(other)),
                              msg::cure_use_hmac_sha256()},
                      other});
    }
  }
  return keys;
}

}  // namespace

void diagnose_message(Inspection& inspection, const App& app, std::string_view ed25519_key,
                      Millis now, explain::SignatureDiagnosis& diagnosis) {
  MessageSignature& message = inspection.state<MessageSignature>();
  const Request& request = *inspection.request;
  const Digest& signature = inspection.signature;
  const bool by_public_key = !ed25519_key.empty() && signature.size == ed25519::kSignatureBytes;
  diagnosis.algorithm = by_public_key ? "ed25519" : "hmac-sha256";
  if (message.covers.content_digest && message.check_content_digest(request)) {
    diagnosis.mistakes.push_back(
        {"content_digest", msg::mistake_content_digest(), msg::cure_content_digest()});
  }
  std::string base;
  if (const auto absent = message.write_base(request, "https", base)) {
    diagnosis.mistakes.push_back({"component_missing",
                                  msg::mistake_component_missing(excerpt(*absent)),
                                  msg::cure_component_missing()});
    return;
  }
  diagnosis.string_to_sign = base;
  if (diagnosis.signature != Finding::unexplained) {
    return;
  }
  std::vector<Variant> bases;
  add_bases(bases, base, inspection);
  if (message.covers.uri_scheme && !message.write_base(request, "http", base)) {
    add_bases(bases, base, inspection);
  }
  const std::vector<Variant> keys =
      by_public_key ? std::vector<Variant>{{std::string(ed25519_key)}} : keys_of(app, now);
  for (const Variant& signed_base : bases) {
    for (const Variant& key : keys) {
      const std::string_view text = signed_base.text;
      if ((!signed_base.mistake && !key.mistake) ||
          !(by_public_key ? ed25519::verify(key.text, text, signature)
                          : digest(key.algorithm, std::array{text}, key.text).matches(signature))) {
        continue;
      }
      diagnosis.signature = Finding::explained;
      diagnosis.client_signed = signed_base.mistake ? text : "";
      for (const auto& mistake : {signed_base.mistake, key.mistake}) {
        if (mistake) {
          diagnosis.mistakes.push_back(*mistake);
        }
      }
      return;
    }
  }
}

}  // namespace saltgate
