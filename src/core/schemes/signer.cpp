#include "saltgate/signer.hpp"

#include "core/schemes/declared/signed_response.hpp"
#include "core/schemes/declared/sorted_scheme.hpp"
#include "core/schemes/registry.hpp"
#include "crypto/ed25519.hpp"
#include "model/validation.hpp"

namespace saltgate {
namespace {

SchemeTable schemes_of(const SignerOptions& options) {
  try {
    return SchemeTable(options.schemes);
  } catch (const std::invalid_argument& error) {
    throw SigningError(error.what());
  }
}

}  // namespace

Signer::Signer(SignerOptions options) : options_(std::move(options)) {
  const SchemeTable schemes = schemes_of(options_);
  const Scheme* scheme = schemes.find(options_.scheme);
  const std::string_view private_key = options_.private_key.reveal();
  require<SigningError>(scheme != nullptr, excerpt(options_.scheme), " is no scheme; use one of ",
                        scheme_names(options_.schemes));
  require<SigningError>(identifier_problem(options_.app).empty(),
                        "The app code is empty, or has a control character or a space at an end.");
  require<SigningError>(private_key.empty() || scheme->traits().takes_public_keys,
                        "Only rfc9421 signs with a private key; choose that scheme, or a secret.");
  require<SigningError>(private_key.empty() || ed25519::is_private_key(private_key),
                        "The private key is no unencrypted Ed25519 key in PEM; make one with "
                        "`openssl genpkey -algorithm ed25519`.");
  require<SigningError>(!options_.secret.empty() || !private_key.empty(),
                        "The secret is empty; set the app's secret.");
  require<SigningError>(std::ranges::none_of(options_.path_template, is_control),
                        "The path template has a control character; remove it.");
}

OutgoingRequest Signer::sign(OutgoingRequest request) const {
  RequestPath path;
  Check refusal = path.read(request.target);
  if (!refusal) {
    refusal = schemes_of(options_).find(options_.scheme)->sign(options_, request);
  }
  if (refusal) {
    throw SigningError(refusal->message.english());
  }
  return request;
}

bool Signer::verify_response(const OutgoingRequest& sent, std::string_view body) const {
  const SortedRule& rule = appid_scheme().rule();
  Parameters parameters;
  std::string_view nonce;
  if (options_.secret.empty() || read_outgoing(sent, rule.body, parameters) ||
      parameters.read_field(rule.fields.nonce, nonce) || nonce.empty()) {
    return false;
  }
  return is_signed_response({options_.secret.reveal(), options_.algorithm.value_or(App{}.algorithm),
                             nonce, &rule.dialects.front()},
                            body);
}

}  // namespace saltgate
