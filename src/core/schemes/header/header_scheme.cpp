#include "core/schemes/header/header_scheme.hpp"
#include "core/verify/refusal_text.hpp"

#include <utility>

#include "core/request/headers.hpp"
#include "core/schemes/header/content_digest.hpp"

namespace saltgate {
namespace {

/// Signed text is issued for the route that it meets once decoded. So text that can be decoded
/// again must not also pass as a decoded path, which might meet a stricter route.
bool can_be_decoded_further(std::string_view path) {
  std::string buffer(contains(path, '%') ? path.size() : 0, '\0');
  return !buffer.empty() && percent_decode(path, false, buffer.data()).has_value();
}

class HeaderScheme final : public Scheme {
 public:
  HeaderScheme() : Scheme({.name = "header", .time_field = std::string(kTimeHeader)}) {}

  Offer find_offer(Inspection& inspection) const override {
    const std::span<const Header> headers = inspection.request->headers;
    if (find_header(headers, kSignatureHeader).empty()) {
      return Offer::none;
    }
    return find_header(headers, kAppHeader).empty() ? Offer::signature_alone
                                                    : Offer::signature_and_app;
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
      if (Check refusal = read_single_header(request.headers, name, *value)) {
        return refusal;
      }
    }
    if (Check refusal = read_parameters(inspection, BodyReading::forms_and_json)) {
      return refusal;
    }
    Check ambiguity = check_names(inspection.parameters.all(), kHeaderDialect);
    for (const auto& [name, value] : fields) {
      if (value->empty() && name != kPathHeader) {
        return ambiguity ? ambiguity : missing_field("header", name);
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
    return LocalizedRefusal(
        Error::path_mismatch,
        concat("Sign-path is ", path_excerpt(path),
               ", but must be this request's path, without its query",
               rule.is_template ? concat(", or the template ", excerpt(rule.route.path)) : "", '.'),
        contains(path, '?') ? "Sign-path has a query" : "Sign-path is another path");
  }

  bool matches(Inspection& inspection, const App& /*app*/, std::string_view secret) const override {
    const std::span<const Parameter> parameters = inspection.parameters.all();
    return matches_as(kHeaderDialect, inspection, secret) ||
           (!Quirks(parameters).written_alike(kHeaderDialect, kJavaHeaderDialect) &&
            matches_as(kJavaHeaderDialect, inspection, secret));
  }

  [[nodiscard]] std::string mismatch_advice(const Inspection& inspection) const override {
    const bool sorted = with_params(inspection);
    return concat("sign ", sorted ? "sorted parameters + " : "",
                  "appCode + secret + path + time with ",
                  to_string(header_algorithm(inspection.directory->policy(), sorted)),
                  ", the path being ", excerpt(inspection.credentials.path));
  }

  Check check_body(Inspection& inspection) const override {
    if (!inspection.ledger_knows_content || !binds_content(*inspection.rule)) {
      return std::nullopt;
    }
    Check refusal;
    if (inspection.parameters.has_nested()) {
      refusal = read_parameters(inspection, BodyReading::with_nested_text);
    }
    if (!refusal) {
      refusal = digest_content(inspection.parameters, inspection.request->body,
                               inspection.directory->policy(), header_state(inspection).content);
    }
    if (refusal) {
      // Nothing is issued for such content, so it must use up nothing that was.
      header_state(inspection).content =
          digest(Algorithm::sha256, std::array<std::string_view, 1>{"?"});
    }
    return refusal;
  }

  [[nodiscard]] Check check_coverage(const Inspection& inspection) const override {
    if (!with_params(inspection)) {
      return std::nullopt;
    }
    if (header_state(inspection).path_left_out) {
      return refuse(Error::unsigned_content,
                    "This route is strict, and the signature does not cover the path; sign the "
                    "path after the secret.");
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
    use.from_stranger = caller.issued_until.has_value();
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
      if (Check refusal = read_outgoing(request, BodyReading::forms_and_json, parameters)) {
        return refusal;
      }
      if (Check refusal = check_names(parameters.all(), kHeaderDialect)) {
        return refusal;
      }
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

 private:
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
    const Policy& policy = inspection.directory->policy();
    write_pairs(inspection.pairs, inspection.parameters.all(), dialect);
    header_state(inspection).dialect = &dialect;
    const auto matches_with = [&](const Credentials& credentials) {
      header_state(inspection).path_left_out = credentials.path.empty();
      return digest(header_algorithm(policy, with_params(inspection)),
                    header_message(inspection.pairs, credentials, secret), secret)
          .matches(inspection.signature);
    };
    const Credentials& sent = inspection.credentials;
    return matches_with(sent) || ((with_params(inspection) || policy.path_optional) &&
                                  matches_with({.app = sent.app, .time = sent.time}));
  }
};

}  // namespace

LocalizedRefusal undeclared_template(std::string_view path) {
  return refuse(Error::path_mismatch, "The template ", path_excerpt(path),
                " is not the route for this path; declare it under routes, or sign the request's "
                "own path.");
}

const Scheme& header_scheme() {
  static const HeaderScheme scheme;
  return scheme;
}

}  // namespace saltgate
