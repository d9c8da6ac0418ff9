#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "core/request/headers.hpp"
#include "core/schemes/declared/sorted_scheme.hpp"
#include "crypto/random.hpp"
#include "messages/verification.hpp"

// How a sorted scheme reads and writes its signing fields.
namespace saltgate {
namespace {

/// Reads a header that the upstream must get, and read as we do.
Check read_field_header(std::span<const Header> headers, std::string_view name,
                        std::string_view& value) {
  for (const Header& header : headers) {
    if (is_same_header(header.name, name) && !equals_ignoring_case(header.name, name)) {
      return refuse(Error::ambiguous_request,
                    msg::field_header_lookalike(excerpt(header.name), name));
    }
  }
  RETURN_IF_REFUSED(check_not_hop_by_hop(headers, name));
  return read_single_header(headers, name, value);
}

/// A query turns a bare '+' into a space.
Digest decode_query_base64(std::string_view sent) {
  std::string text(sent);
  std::ranges::replace(text, ' ', '+');
  return Digest::from_base64(text);
}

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

Check SortedScheme::read_fields(Inspection& inspection) const {
  const Parameters& parameters = inspection.parameters;
  Credentials& credentials = inspection.credentials;
  const SortedRule::Fields& names = rule_.fields;
  const Parameter* usual = parameters.find(names.signature);
  const bool other = (usual == nullptr || usual->value.empty()) && !names.other_signature.empty() &&
                     parameters.find(names.other_signature) != nullptr;
  // It is only absent if it is not given again.
  if (other) {
    RETURN_IF_REFUSED(parameters.read_field(names.signature, credentials.signature));
  }
  credentials.signature_field = other ? names.other_signature : names.signature;
  credentials.app = rule_.only_app;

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
    RETURN_IF_REFUSED(rule_.in_headers
                          ? read_field_header(inspection.request->headers, name, *value)
                          : parameters.read_field(name, *value));
    missing = missing.empty() && value->empty() ? name : missing;
  }
  if (credentials.nonce.size() > kLongestNonce) {
    return refuse(Error::malformed_request, msg::nonce_field_too_long(names.nonce));
  }
  if (missing.empty()) {
    return std::nullopt;
  }
  return refuse(Error::missing_field, rule_.in_headers ? msg::signing_header_missing(missing)
                                                       : msg::signing_parameter_missing(missing));
}

Check SortedScheme::check_separators(const Inspection& inspection) const {
  const Dialect& dialect = rule_.dialects.front();
  if (!encodes() && rule_.fields_in_params &&
      holds_separator(inspection.credentials.nonce, dialect.style)) {
    return refuse(Error::ambiguous_request,
                  msg::nonce_holds_separator(rule_.fields.nonce, separators_of(dialect)));
  }
  return check_names(inspection.parameters.all(), dialect);
}

Check SortedScheme::sort_in_fields(Inspection& inspection) const {
  const Credentials& sent = inspection.credentials;
  const SortedRule::Fields& names = rule_.fields;
  const std::array<Header, 3> fields = {
      {{names.app, sent.app}, {names.time, sent.time}, {names.nonce, sent.nonce}}};
  for (const auto& [name, value] : fields) {
    if (name.empty()) {
      continue;
    }
    if (rule_.in_headers) {
      if (inspection.parameters.find(name) != nullptr) {
        return refuse(Error::ambiguous_request, msg::field_in_header_and_parameter(name));
      }
      inspection.parameters.insert(name, value);
    }
    if (!is_signed(*inspection.parameters.find(name), rule_.dialects.front())) {
      return refuse(Error::missing_field, msg::field_is_falsy(name));
    }
  }
  return std::nullopt;
}

Check SortedScheme::read_credentials(Inspection& inspection) const {
  Check refusal = read_fields(inspection);
  if (refusal && refusal->error != Error::missing_field) {
    return refusal;
  }
  // An ambiguous request is read to its end all the same, so that its signature can be spent.
  Check ambiguity = check_separators(inspection);
  if (!refusal) {
    refusal = read_signed_text(inspection);
  }
  return ambiguity ? std::move(ambiguity) : std::move(refusal);
}

Check SortedScheme::read_signed_text(Inspection& inspection) const {
  const Credentials& sent = inspection.credentials;
  if (!rule_.in_headers) {
    inspection.parameters.remove(sent.signature_field);
  }
  inspection.signature =
      rule_.base64 ? decode_query_base64(sent.signature) : Digest::from_hex(sent.signature);
  sorted_state(inspection).redatable_by = 0;
  if (!boundaries_) {
    inspection.checkable = true;
    return encodes() ? Check() : check_embedded_times(rule_, rule_.dialects.front(), inspection);
  }
  if (rule_.fields_in_params) {
    RETURN_IF_REFUSED(sort_in_fields(inspection));
  }
  if (hashes_body_) {
    sorted_state(inspection).body_hash =
        to_hex(digest(Algorithm::sha256, std::array{inspection.request->body}).bytes());
  }
  write_pairs(inspection.pairs, inspection.parameters.all(), rule_.dialects.front());
  const TextTemplate::Values filling = values(inspection, {});
  inspection.checkable = !boundaries_->could_be_continued(rule_.text.fill(filling));
  return boundaries_->check(rule_.text, filling);
}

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
  const std::vector<Header> headers = header_views(draft);
  const Request view{draft.method, draft.target, headers, request.body};
  Inspection inspection{.request = &view};
  RETURN_IF_REFUSED(inspection.path.read(view.target));
  RETURN_IF_REFUSED(read_outgoing(draft, rule_.body, inspection.parameters));
  RETURN_IF_REFUSED(read_credentials(inspection));

  const Dialect& dialect = rule_.dialects.front();
  const std::string_view secret = options.secret.reveal();
  write_pairs(inspection.pairs, inspection.parameters.all(), dialect);
  const Digest signature =
      digest(rule_.algorithm.value_or(options.algorithm.value_or(App{}.algorithm)),
             rule_.text.fill(values(inspection, secret)), secret);
  add(request, names.signature,
      rule_.base64 ? signature.base64() : to_hex(signature.bytes(), dialect.upper_case_hex));
  return std::nullopt;
}

}  // namespace saltgate
