#include "core/schemes/sorted_scheme.hpp"

#include <algorithm>
#include <utility>

#include "core/random.hpp"

namespace saltgate {
namespace {

constexpr std::size_t kLongestNonce = 128;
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

SortedScheme::SortedScheme(SortedRule rule)
    : Scheme({.name = rule.name,
              .time_field = rule.fields.time,
              .time_unit = rule.time_unit,
              .has_nonce = true,
              .fields_in_parameters = true,
              .expects_msg = true,
              .signs_responses = rule.signs_responses}),
      rule_(std::move(rule)) {}

TextTemplate::Message SortedScheme::message(const Inspection& inspection, std::string_view pairs,
                                            std::string_view secret) const {
  const Credentials& sent = inspection.credentials;
  return rule_.text.fill({pairs, secret, inspection.request->method, inspection.path.as_sent(),
                          sent.app, sent.time, sent.nonce, inspection.body_hash});
}

std::string SortedScheme::signature_of(std::span<const Parameter> parameters,
                                       const Dialect& dialect, Algorithm algorithm,
                                       std::string_view secret) const {
  std::string pairs;
  write_pairs(pairs, parameters, dialect);
  return to_hex(digest(algorithm, message(pairs, secret), secret).bytes(), dialect.upper_case_hex);
}

Check SortedScheme::read_parameters(Inspection& inspection) const {
  return inspection.parameters.read(inspection.path.query(), inspection.request->body,
                                    inspection.body_type, rule_.body,
                                    inspection.directory->policy());
}

Offer SortedScheme::find_offer(Inspection& inspection) const {
  // A fault in the parameters is for `read` to report, if this scheme is the one to decide.
  const Check fault = read_parameters(inspection);
  const auto is_present = [&](const std::string& name) {
    const Parameter* field = name.empty() ? nullptr : inspection.parameters.find(name);
    return field != nullptr && !field->value.empty();
  };
  if (!is_present(rule_.fields.signature) && !is_present(rule_.fields.other_signature)) {
    return fault && fault->error != Error::unsupported_body ? Offer::unreadable : Offer::none;
  }
  return is_present(rule_.fields.app) ? Offer::signature_and_app : Offer::signature_alone;
}

bool SortedScheme::reads_body(const Inspection& inspection) const {
  return reads(rule_.body, inspection.body_type);
}

Check SortedScheme::read_fields(const Parameters& parameters, Credentials& credentials) const {
  const SortedRule::Fields& names = rule_.fields;
  const Parameter* usual = parameters.find(names.signature);
  const bool other = (usual == nullptr || usual->value.empty()) && !names.other_signature.empty() &&
                     parameters.find(names.other_signature) != nullptr;
  credentials.signature_field = other ? names.other_signature : names.signature;

  const std::array<std::pair<std::string_view, std::string_view*>, 5> fields = {
      {{names.app, &credentials.app},
       {names.channel, &credentials.channel},
       {names.time, &credentials.time},
       {names.nonce, &credentials.nonce},
       {credentials.signature_field, &credentials.signature}}};
  std::string_view missing;
  for (const auto& [name, value] : fields) {
    if (name.empty()) {
      continue;
    }
    if (Check refusal = parameters.read_field(name, *value)) {
      return refusal;
    }
    missing = missing.empty() && value->empty() ? name : missing;
  }
  if (credentials.nonce.size() > kLongestNonce) {
    return refuse(Error::malformed_request, "The ", names.nonce,
                  " is longer than 128 bytes; send a shorter one.");
  }
  if (!encodes() && (contains(credentials.nonce, '&') || contains(credentials.nonce, '='))) {
    return refuse(Error::ambiguous_request, "The ", names.nonce,
                  " holds '&' or '=', which this scheme cannot sign; use letters and digits.");
  }
  if (Check refusal = check_names(parameters.all(), rule_.dialects.front())) {
    return refusal;
  }
  return missing.empty() ? Check() : missing_field("parameter", missing);
}

Check SortedScheme::read(Inspection& inspection) const {
  if (Check refusal = read_parameters(inspection)) {
    return refusal;
  }
  if (Check refusal = read_fields(inspection.parameters, inspection.credentials)) {
    return refusal;
  }
  inspection.parameters.remove(inspection.credentials.signature_field);
  inspection.signature = Digest::from_hex(inspection.credentials.signature);
  return std::nullopt;
}

bool SortedScheme::matches(Inspection& inspection, const App& app, std::string_view secret) const {
  const std::span<const Parameter> parameters = inspection.parameters.all();
  const auto matches_as = [&](const Dialect& dialect) {
    write_pairs(inspection.pairs, parameters, dialect);
    inspection.dialect = &dialect;
    return digest(app.algorithm, message(inspection.pairs, secret), secret)
        .matches(inspection.signature);
  };
  const std::vector<Dialect>& dialects = rule_.dialects;
  if (matches_as(dialects.front())) {
    return true;
  }
  const Quirks quirks(parameters);
  for (auto dialect = dialects.begin() + 1; dialect != dialects.end(); ++dialect) {
    const bool tried = std::any_of(dialects.begin(), dialect, [&](const Dialect& earlier) {
      return quirks.written_alike(earlier, *dialect);
    });
    if (!tried && matches_as(*dialect)) {
      return true;
    }
  }
  return false;
}

std::string SortedScheme::mismatch_advice(const Inspection& inspection) const {
  return concat("sign all parameters but ", inspection.credentials.signature_field,
                ", sorted by name, as ", encodes() ? "percent-encoded" : "unencoded",
                " k=v joined by '&', then ", rule_.text.parts[1].literal,
                "<secret>, with the app's algorithm");
}

Check SortedScheme::check_coverage(const Inspection& inspection) const {
  return check_covered(inspection.parameters, *inspection.dialect);
}

void SortedScheme::add_claims(const Inspection& inspection, const Caller& caller,
                              Claims& claims) const {
  const Millis expires = inspection.signed_at + inspection.directory->longest_nonce_ttl();
  const std::string& app = caller.app.code;
  claims.claims.push_back({Claim::Kind::use_nonce, app, inspection.credentials.nonce, expires});
  // Unencoded text can be split into fields in more than one way, each with another nonce.
  if (!encodes()) {
    claims.claims.push_back(
        {Claim::Kind::use_signature, app, inspection.signature.bytes(), expires});
  }
}

Check SortedScheme::sign(const SignerOptions& options, OutgoingRequest& request) const {
  const SortedRule::Fields& names = rule_.fields;
  append_to_query(request.target, names.app, options.app);
  if (!names.channel.empty()) {
    append_to_query(request.target, names.channel,
                    options.channel.empty() ? options.app : options.channel);
  }
  append_to_query(request.target, names.time, std::to_string(options.clock() / rule_.time_unit));
  append_to_query(request.target, names.nonce,
                  options.nonce ? options.nonce() : random_hex(kNonceBytes));

  // Read with a stand-in for the signature, to meet every check that the gateway will make.
  OutgoingRequest draft = request;
  append_to_query(draft.target, names.signature, "?");
  Parameters parameters;
  Credentials credentials;
  if (Check refusal = read_outgoing(draft, rule_.body, parameters)) {
    return refusal;
  }
  if (Check refusal = read_fields(parameters, credentials)) {
    return refusal;
  }
  parameters.remove(names.signature);
  append_to_query(
      request.target, names.signature,
      signature_of(parameters.all(), rule_.dialects.front(),
                   options.algorithm.value_or(App{}.algorithm), options.secret.reveal()));
  return std::nullopt;
}

}  // namespace saltgate
