#include "saltgate/signer.hpp"

#include "core/schemes/presets.hpp"
#include "core/schemes/registry.hpp"
#include "core/schemes/signed_response.hpp"
#include "core/validation.hpp"

namespace saltgate {

Signer::Signer(SignerOptions options) : options_(std::move(options)) {
  if (find_scheme(options_.scheme) == nullptr) {
    throw SigningError(
        concat(excerpt(options_.scheme), " is no scheme; use one of ", scheme_names()));
  }
  if (!identifier_problem(options_.app).empty()) {
    throw SigningError("The app code is empty, or has a control character or a space at an end.");
  }
  if (options_.secret.empty()) {
    throw SigningError("The secret is empty; set the app's secret.");
  }
  if (std::ranges::any_of(options_.path_template, is_control)) {
    throw SigningError("The path template has a control character; remove it.");
  }
}

OutgoingRequest Signer::sign(OutgoingRequest request) const {
  RequestPath path;
  Check refusal = path.read(request.target);
  if (!refusal) {
    refusal = find_scheme(options_.scheme)->sign(options_, request);
  }
  if (refusal) {
    throw SigningError(refusal->message);
  }
  return request;
}

bool Signer::verify_response(const OutgoingRequest& sent, std::string_view body) const {
  const SortedRule& rule = appid_scheme().rule();
  Parameters parameters;
  std::string_view nonce;
  if (read_outgoing(sent, rule.body, parameters) ||
      parameters.read_field(rule.fields.nonce, nonce) || nonce.empty()) {
    return false;
  }
  return is_signed_response({options_.secret.reveal(), options_.algorithm.value_or(App{}.algorithm),
                             nonce, &rule.dialects.front()},
                            body);
}

}  // namespace saltgate
