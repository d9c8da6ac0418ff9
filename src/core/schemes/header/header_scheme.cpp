#include "core/schemes/header/header_scheme.hpp"

#include <utility>

#include "core/request/headers.hpp"
#include "core/schemes/header/content_digest.hpp"
#include "core/schemes/recipe.hpp"
#include "core/verify/refusal_text.hpp"
#include "messages/diagnosis.hpp"
#include "messages/verification.hpp"

namespace saltgate {
namespace {

/// Signed text is issued for the route that it meets once decoded. So text that can be decoded
/// again must not also pass as a decoded path, which might meet a stricter route.
bool can_be_decoded_further(std::string_view path) {
  std::string buffer(contains(path, '%') ? path.size() : 0, '\0');
  return !buffer.empty() && percent_decode(path, false, buffer.data()).has_value();
}

void use_header_formula(explain::Recipe& recipe, const Policy& policy, bool sorted) {
  recipe.text = TextTemplate::parse(concat(sorted ? "{params}" : "", "{app}{secret}{path}{time}"));
  recipe.algorithm = header_algorithm(policy, sorted);
}

class HeaderScheme final : public Scheme {
 public:
  HeaderScheme() : Scheme({.name = "header", .time_field = std::string(kTimeHeader)}) {}

  Presence detect(Inspection& inspection) const override {
    const std::span<const Header> headers = inspection.request->headers;
    if (find_header(headers, kSignatureHeader).empty()) {
      return Presence::none;
    }
    return find_header(headers, kAppHeader).empty() ? Presence::signature_alone
                                                    : Presence::signature_and_app;
  }

  [[nodiscard]] bool reads_body(const Inspection& inspection) const override {
    return with_params(inspection) && reads(BodyReading::forms_and_json, inspection.body_type);
  }

  Check read(Inspection& inspection) const override {
    const Request& request = *inspection.request;
    Credentials& sent = inspection.credentials;
    const std::array fields = {
        std::pair(kAppHeader, &sent.app), std::pair(kSignatureHeader, &sent.signature),
        std::pair(kTimeHeader, &sent.time), std::pair(kPathHeader, &sent.path)};
    for (const auto& [name, value] : fields) {
      RETURN_IF_REFUSED(read_single_header(request.headers, name, *value));
    }
    RETURN_IF_REFUSED(read_parameters(inspection, BodyReading::forms_and_json));
    Check ambiguity = check_names(inspection.parameters.all(), kHeaderDialect);
    for (const auto& [name, value] : fields) {
      if (value->empty() && name != kPathHeader) {
        return ambiguity ? ambiguity
                         : refuse(Error::missing_field, msg::signing_header_missing(name));
      }
    }
    sent.signature_field = kSignatureHeader;
    inspection.signature = Digest::from_hex(sent.signature);
    inspection.checkable = true;
    return ambiguity;
  }

  Check check_scope(Inspection& inspection) const override {
    const RouteRule& rule = *inspection.rule;
    const RequestPath& own = inspection.path;
    std::string_view& path = inspection.credentials.path;
    if (path.empty()) {
      path = rule.is_template ? std::string_view(rule.route.path) : own.as_sent();
    }
    if ((rule.is_template && path == rule.route.path) || path == own.as_sent() ||
        (path == own.decoded() && !can_be_decoded_further(path))) {
      return std::nullopt;
    }
    if (contains(path, '{')) {
      return with_query_unlogged(undeclared_template(path), path);
    }
    return refuse(
        Error::path_mismatch,
        rule.is_template
            ? msg::sign_path_differs_from_template(path_excerpt(path), excerpt(rule.route.path))
            : msg::sign_path_differs(path_excerpt(path)),
        contains(path, '?') ? msg::cause_sign_path_has_query() : msg::cause_sign_path_differs());
  }

  bool matches(Inspection& inspection, const App& /*app*/, std::string_view secret) const override {
    const std::span<const Parameter> parameters = inspection.parameters.all();
    return matches_as(kHeaderDialect, inspection, secret) ||
           (!Quirks(parameters).written_alike(kHeaderDialect, kJavaHeaderDialect) &&
            matches_as(kJavaHeaderDialect, inspection, secret));
  }

  [[nodiscard]] Message mismatch_advice(const Inspection& inspection) const override {
    const auto advice =
        with_params(inspection) ? msg::advice_header_with_params : msg::advice_header;
    return advice(to_string(algorithm_for(inspection)), excerpt(inspection.credentials.path));
  }

  Check check_body(Inspection& inspection) const override {
    if (!inspection.ledger_knows_content || !binds_content(*inspection.rule)) {
      return std::nullopt;
    }
    Digest& content = header_state(inspection).content;
    Check refusal = inspection.parameters.has_nested()
                        ? read_parameters(inspection, BodyReading::with_nested_text)
                        : Check();
    if (!refusal) {
      refusal = digest_content(inspection.parameters, inspection.request->body,
                               inspection.directory->policy(), content);
    }
    if (refusal) {
      // Nothing is issued for such content, so it must use up nothing that was.
      content = digest(Algorithm::sha256, std::array<std::string_view, 1>{"?"});
    }
    return refusal;
  }

  [[nodiscard]] Check check_coverage(const Inspection& inspection) const override {
    if (!with_params(inspection)) {
      return std::nullopt;
    }
    if (header_state(inspection).path_left_out) {
      return refuse(Error::unsigned_content, msg::strict_path_uncovered());
    }
    return compares_content(inspection)
               ? check_no_files(inspection.parameters)
               : check_covered(inspection.parameters, *header_state(inspection).dialect);
  }

  void add_claims(const Inspection& inspection, const Caller& caller,
                  Claims& claims) const override {
    if (!inspection.rule->single_use) {
      return;
    }
    Claim& use = claims.claims.emplace_back(
        Claim::within(inspection.directory->single_use_window(), inspection.signed_at,
                      Claim::Kind::use_signature, caller.app.code, inspection.signature.bytes()));
    use.unauthenticated = caller.issued_until.has_value();
    if (!compares_content(inspection)) {
      return;
    }
    use.content = header_state(inspection).content.bytes();
    if (Check refusal = inspection.rule->strict ? check_covered(inspection.parameters,
                                                                *header_state(inspection).dialect)
                                                : Check()) {
      use.only_as_issued = true;
      claims.uncovered = std::move(refusal->message);
    }
  }

  Check sign(const SignerOptions& options, OutgoingRequest& request) const override {
    std::string pairs;
    if (options.with_params) {
      Parameters parameters;
      RETURN_IF_REFUSED(read_outgoing(request, BodyReading::forms_and_json, parameters));
      RETURN_IF_REFUSED(check_names(parameters.all(), kHeaderDialect));
      write_pairs(pairs, parameters.all(), kHeaderDialect);
    }
    const std::string time = std::to_string(options.clock());
    const std::string path = options.path_template.empty()
                                 ? request.target.substr(0, request.target.find('?'))
                                 : options.path_template;
    const std::string_view secret = options.secret.reveal();
    const Digest signature = digest(
        options.algorithm.value_or(header_algorithm({}, options.with_params)),
        header_message(pairs, {.app = options.app, .time = time, .path = path}, secret), secret);
    for (const auto& [name, value] :
         {std::pair(kAppHeader, options.app), std::pair(kTimeHeader, time),
          std::pair(kPathHeader, path), std::pair(kSignatureHeader, to_hex(signature.bytes()))}) {
      std::erase_if(request.headers, [wanted = name](const auto& header) {
        return equals_ignoring_case(header.first, wanted);
      });
      request.headers.emplace_back(name, value);
    }
    return std::nullopt;
  }

  [[nodiscard]] Weaknesses weaknesses(const RouteRule& rule) const override {
    return with_parameter_weaknesses(
        rule, rule.with_params ? SignedParameters::unencoded : SignedParameters::none,
        {{!rule.with_params, 30, "parameters_unsigned",
          "The query and the body are not signed, so they can be changed. Set `with-params: "
          "true`."},
         replayable_if(!rule.single_use),
         {rule.with_params && !rule.strict, 80, "path_may_be_left_out",
          "A with-params signature that leaves out the path is accepted, and fits other routes "
          "too. `strict: true` refuses it."},
         {rule.is_template && contains(rule.route.path, '{'), 90, "template_fits_any_id",
          "A signature over a template fits every id. The upstream must check that the id is the "
          "caller's."}});
  }

  void add_recipes(const Inspection& inspection, const App& /*app*/,
                   explain::Recipes& recipes) const override {
    const Policy& policy = inspection.directory->policy();
    explain::Recipe plain{.path = std::string(inspection.credentials.path),
                          .time = std::string(inspection.credentials.time)};
    use_header_formula(plain, policy, with_params(inspection));
    const auto accept = [&] {
      recipes.accepted.push_back(in_dialect(plain, kHeaderDialect));
      recipes.accepted.push_back(in_dialect(plain, kJavaHeaderDialect));
    };
    accept();
    if (may_leave_out_path(inspection)) {
      plain.path.clear();
      accept();
    }
    recipes.mistakes.push_back(header_formula(policy, !with_params(inspection)));
  }

 private:
  static Algorithm algorithm_for(const Inspection& inspection) {
    return header_algorithm(inspection.directory->policy(), with_params(inspection));
  }

  static bool may_leave_out_path(const Inspection& inspection) {
    return with_params(inspection) || inspection.directory->policy().path_optional;
  }

  static bool compares_content(const Inspection& inspection) {
    return header_state(inspection).content.size != 0 && binds_content(*inspection.rule);
  }

  static Check read_parameters(Inspection& inspection, BodyReading reading) {
    inspection.parameters.clear();
    header_state(inspection).content.size = 0;
    return with_params(inspection)
               ? inspection.parameters.read(inspection.path.query(), inspection.request->body,
                                            inspection.body_type, reading,
                                            inspection.directory->policy())
               : Check();
  }

  static bool matches_as(const Dialect& dialect, Inspection& inspection, std::string_view secret) {
    HeaderState& state = header_state(inspection);
    write_pairs(inspection.pairs, inspection.parameters.all(), dialect);
    state.dialect = &dialect;
    const auto matches_with = [&](const Credentials& credentials) {
      state.path_left_out = credentials.path.empty();
      return digest(algorithm_for(inspection),
                    header_message(inspection.pairs, credentials, secret), secret)
          .matches(inspection.signature);
    };
    const Credentials& sent = inspection.credentials;
    return matches_with(sent) ||
           (may_leave_out_path(inspection) && matches_with({.app = sent.app, .time = sent.time}));
  }
};

}  // namespace

LocalizedRefusal undeclared_template(std::string_view path) {
  return refuse(Error::path_mismatch, msg::template_undeclared(path_excerpt(path)));
}

explain::Change header_formula(const Policy& policy, bool sorted) {
  return explain::other_formula(sorted ? msg::formula_with_params() : msg::formula_without_params(),
                                [&policy, sorted](explain::Recipe& recipe) {
                                  use_header_formula(recipe, policy, sorted);
                                  recipe.with_unread = true;
                                });
}

const Scheme& header_scheme() {
  static const HeaderScheme scheme;
  return scheme;
}

}  // namespace saltgate
