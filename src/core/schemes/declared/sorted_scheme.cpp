#include "core/schemes/declared/sorted_scheme.hpp"

#include <algorithm>
#include <utility>

#include "messages/verification.hpp"
#include "text/header_names.hpp"

namespace saltgate {
namespace {

using Slot = TextTemplate::Slot;

/// Anyone may be issued a plain hash of their own text, the secret, a path and a time.
bool resembles_issued_text(const SortedRule& rule) {
  const std::vector<TextTemplate::Part>& parts = rule.text.parts;
  return rule.algorithm < Algorithm::hmac_md5 && parts.back().slot != Slot::secret &&
         std::ranges::count(parts, Slot::secret, &TextTemplate::Part::slot) == 1;
}

}  // namespace

SortedScheme::SortedScheme(SortedRule rule)
    : Scheme({.name = rule.name,
              .time_field = rule.fields.time,
              .time_unit = rule.time_unit,
              .has_nonce = true,
              .fields_in_parameters = !rule.in_headers,
              .expects_msg = true,
              .signs_responses = rule.signs_responses,
              .refuses_front_ends = resembles_issued_text(rule)}),
      rule_(std::move(rule)),
      hashes_body_(rule_.text.has(Slot::body_sha256)) {
  if (rule_.style) {
    boundaries_.emplace(rule_);
  }
}

TextTemplate::Values SortedScheme::values(const Inspection& inspection, std::string_view secret) {
  const Credentials& sent = inspection.credentials;
  return {inspection.pairs,
          secret,
          inspection.request->method,
          inspection.path.as_sent(),
          sent.app,
          sent.time,
          sent.nonce,
          sorted_state(inspection).body_hash};
}

Check SortedScheme::read_parameters(Inspection& inspection) const {
  return inspection.parameters.read(inspection.path.query(), inspection.request->body,
                                    rule_.body_gives_params ? inspection.body_type : BodyType(),
                                    rule_.body, inspection.directory->policy());
}

Presence SortedScheme::detect(Inspection& inspection) const {
  // A fault in the parameters is for `read` to report, if this scheme is the one to decide.
  const Check fault = rule_.in_headers ? Check() : read_parameters(inspection);
  const auto is_present = [&](const std::string& name) {
    if (rule_.in_headers) {
      return !find_header(inspection.request->headers, name).empty();
    }
    const Parameter* field = name.empty() ? nullptr : inspection.parameters.find(name);
    return field != nullptr && !field->value.empty();
  };
  if (!is_present(rule_.fields.signature) && !is_present(rule_.fields.other_signature)) {
    return fault && fault->error != Error::unsupported_body ? Presence::unreadable : Presence::none;
  }
  return is_present(rule_.fields.app) ? Presence::signature_and_app : Presence::signature_alone;
}

bool SortedScheme::reads_body(const Inspection& inspection) const {
  return parses_body(inspection) ||
         (hashes_body_ && inspection.body_type.kind != BodyType::Kind::absent);
}

bool SortedScheme::parses_body(const Inspection& inspection) const {
  return rule_.body_gives_params && reads(rule_.body, inspection.body_type);
}

Check SortedScheme::read(Inspection& inspection) const {
  RETURN_IF_REFUSED(read_parameters(inspection));
  return read_credentials(inspection);
}

bool SortedScheme::matches(Inspection& inspection, const App& app, std::string_view secret) const {
  const std::span<const Parameter> parameters = inspection.parameters.all();
  const auto matches_as = [&](const Dialect& dialect) {
    write_pairs(inspection.pairs, parameters, dialect);
    sorted_state(inspection).dialect = &dialect;
    return digest(rule_.algorithm.value_or(app.algorithm),
                  rule_.text.fill(values(inspection, secret)), secret)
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
  return rule_.array_dialect &&
         inspection.parameters.join_arrays(inspection.request->body,
                                           inspection.directory->policy()) &&
         matches_as(*rule_.array_dialect);
}

Check SortedScheme::check_body(Inspection& inspection) const {
  const Dialect& dialect = *sorted_state(inspection).dialect;
  // The arrays have turned out to be part of the string, so they too can hold a time.
  if (dialect.joins_arrays) {
    return check_embedded_times(rule_, dialect, inspection);
  }
  // Which values go unsigned depends on the client's dialect.
  return dialect.skip == Dialect::Skip::falsy ? check_names(inspection.parameters.all(), dialect)
                                              : Check();
}

Check SortedScheme::check_coverage(const Inspection& inspection) const {
  if (!boundaries_) {
    return check_covered(inspection.parameters, *sorted_state(inspection).dialect);
  }
  if (!boundaries_->are_clear()) {
    return refuse(Error::unsigned_content, msg::strict_boundaries_uncovered());
  }
  if (!reads_body(inspection) && inspection.body_type.kind != BodyType::Kind::absent) {
    return refuse(Error::unsigned_content, msg::strict_body_uncovered());
  }
  if (rule_.text.has(Slot::params)) {
    return check_covered(inspection.parameters, *sorted_state(inspection).dialect, hashes_body_);
  }
  const SortedRule::Fields& names = rule_.fields;
  for (const Parameter& each : inspection.parameters.all()) {
    const bool is_field =
        rule_.fields_in_params && !each.name.empty() &&
        (each.name == names.app || each.name == names.time || each.name == names.nonce);
    if (!is_field) {
      return refuse(Error::unsigned_content, msg::strict_query_uncovered(name_excerpt(each.name)));
    }
  }
  return std::nullopt;
}

void SortedScheme::add_claims(const Inspection& inspection, const Caller& caller,
                              Claims& claims) const {
  // Such text can be split into fields in more than one way, each with another nonce or time.
  if (!encodes() || boundaries_) {
    claims.claims.push_back(
        Claim::within(inspection.directory->nonce_window(),
                      inspection.signed_at + sorted_state(inspection).redatable_by,
                      Claim::Kind::use_signature, caller.app.code, inspection.signature.bytes()));
  }
}

}  // namespace saltgate
