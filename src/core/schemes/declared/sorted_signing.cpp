#include <utility>
#include <vector>

#include "core/schemes/declared/sorted_scheme.hpp"
#include "crypto/random.hpp"

namespace saltgate {
namespace {

constexpr std::size_t kNonceBytes = 16;

void append_to_query(std::string& target, std::string_view name, std::string_view value) {
  if (!contains(target, '?')) {
    target += '?';
  } else if (!target.ends_with('&') && target.find('?') + 1 != target.size()) {
    target += '&';
  }
  append(target, kRfc3986.encode(name), '=', kRfc3986.encode(value));
}

}  // namespace

Check SortedScheme::sign(const SignerOptions& options, OutgoingRequest& request) const {
  const SortedRule::Fields& names = rule_.fields;
  const auto add = [&](OutgoingRequest& to, const std::string& name, std::string_view value) {
    if (name.empty()) {
      return;
    }
    if (rule_.in_headers) {
      to.headers.emplace_back(name, value);
    } else {
      append_to_query(to.target, name, value);
    }
  };
  add(request, names.app, options.app);
  add(request, names.channel, options.channel.empty() ? options.app : options.channel);
  add(request, names.time, std::to_string(options.clock() / rule_.time_unit));
  add(request, names.nonce, options.nonce ? options.nonce() : random_hex(kNonceBytes));

  // A stand-in for the signature, unlike any parameter, meets every check that the gateway makes.
  OutgoingRequest draft = request;
  add(draft, names.signature, random_hex(kNonceBytes));
  if (!rule_.body_gives_params) {
    draft.body.clear();
  }
  std::vector<Header> headers;
  headers.reserve(draft.headers.size());
  for (const auto& [name, value] : draft.headers) {
    headers.push_back({name, value});
  }
  const Request view{draft.method, draft.target, headers, request.body};
  Inspection inspection{.request = &view};
  if (Check refusal = inspection.path.read(view.target)) {
    return refusal;
  }
  if (Check refusal = read_outgoing(draft, rule_.body, inspection.parameters)) {
    return refusal;
  }
  if (Check refusal = read_credentials(inspection)) {
    return refusal;
  }

  const Dialect& dialect = rule_.dialects.front();
  const std::string_view secret = options.secret.reveal();
  write_pairs(inspection.pairs, inspection.parameters.all(), dialect);
  const Digest signature =
      digest(rule_.algorithm.value_or(options.algorithm.value_or(App{}.algorithm)),
             message(inspection, inspection.pairs, secret), secret);
  add(request, names.signature,
      rule_.base64 ? signature.base64() : to_hex(signature.bytes(), dialect.upper_case_hex));
  return std::nullopt;
}

}  // namespace saltgate
