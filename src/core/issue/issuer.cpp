#include "core/issue/issuer.hpp"

#include <algorithm>
#include <utility>

#include "core/schemes/header/content_digest.hpp"
#include "core/schemes/header/header_scheme.hpp"
#include "core/verify/quotas.hpp"
#include "core/verify/refusal_text.hpp"
#include "core/verify/verifier.hpp"
#include "messages/issuing.hpp"
#include "messages/verification.hpp"
#include "text/header_names.hpp"

namespace saltgate {
namespace {

bool is_issued_for(const RouteRule& rule) {
  return rule.has_scheme(header_scheme()) && rule.level != Level::backend;
}

/// Messages reach the log, so nothing is quoted of what is no origin.
std::string origin_excerpt(std::string_view origin) {
  const bool is_url = origin.find("://") != std::string_view::npos && !contains(origin, '@');
  return is_url || origin == "null" ? excerpt_to("?#&=;", origin) : excerpt(origin, 0);
}

/// The scheme is not compared, because TLS often ends in front of us.
bool is_same_origin(std::string_view origin, const Request& request) {
  const std::size_t host = origin.find("://");
  return host != std::string_view::npos &&
         equals_ignoring_case(origin.substr(host + 3), find_header(request.headers, "Host"));
}

}  // namespace

LocalizedRefusal Issuer::missing_input(std::string_view header, std::string_view member) {
  return refuse(Error::missing_field, msg::issuing_input_missing(header, member));
}

JsonObjectWriter Issuer::open_answer(std::string_view data) {
  answer_.clear();
  JsonObjectWriter answer(answer_);
  answer.number("code", 200)
      .text("message", msg::issuing_success().in(language_))
      .raw("data", data);
  return answer;
}

void Issuer::answer_valid(std::string_view member, std::string_view description) {
  open_answer(json_object().flag("isValid", true).raw(member, description).close()).close();
}

Check Issuer::serve(Endpoint endpoint, const Directory& directory, const Request& request,
                    Millis now, Language language) {
  language_ = language;
  endpoint_ = endpoint;
  now_ = now;
  verdict_ = {.scheme = &header_scheme()};
  verdict_.claims.dry_run = validates(endpoint);
  verdict_.claims.quotas_first = true;
  verdict_.claims.signed_at = now;
  inspection_.directory = &directory;
  inspection_.request = &request;
  RETURN_IF_REFUSED(apply_endpoint_routes());
  RETURN_IF_REFUSED(asked_.read(request, directory.policy()));
  if (asked_.app.empty()) {
    return missing_input(kAppHeader, "appCode");
  }
  verdict_.caller = directory.find_caller(asked_.app);
  Check refusal = serve_path();
  return refusal ? with_query_unlogged(*std::move(refusal), asked_.path) : Check();
}

Check Issuer::serve_path() {
  RETURN_IF_REFUSED(find_route());
  switch (endpoint_) {
    case Endpoint::generate_salt:
      return generate_salt();
    case Endpoint::validate_salt:
      return validate_salt();
    case Endpoint::generate_signature:
      return generate_signature();
    case Endpoint::validate_signature:
      break;
  }
  return validate_signature();
}

Check Issuer::apply_endpoint_routes() {
  for (const RouteRule* rule : inspection_.directory->routes_of(endpoint_)) {
    if (!rule->route.enabled) {
      return refuse(Error::no_route, msg::issuing_endpoint_off());
    }
    add_route_quota(*rule, now_, verdict_.claims.quotas);
  }
  return std::nullopt;
}

Check Issuer::find_route() {
  const std::string_view path = asked_.path;
  if (path.empty()) {
    return missing_input(kPathHeader, "path");
  }
  RETURN_IF_REFUSED(inspection_.path.read(path));
  if (path.find_first_of("*?") != std::string_view::npos) {
    return refuse(Error::path_mismatch, msg::issuing_path_not_plain(path_excerpt(path)));
  }
  const std::vector<const RouteRule*> rules =
      inspection_.directory->routes_signed_as(inspection_.path);
  if (rules.empty()) {
    return no_route("", inspection_.path);
  }
  if (contains(path, '{') && std::ranges::none_of(rules, [&](const RouteRule* rule) {
        return rule->route.path == path;
      })) {
    return undeclared_template(path);
  }
  const auto decides_before = [](const RouteRule* left, const RouteRule* right) {
    const auto fitness = [](const RouteRule* rule) {
      return std::pair(is_issued_for(*rule), rule->has_scheme(header_scheme()));
    };
    return fitness(left) != fitness(right) ? fitness(left) > fitness(right)
                                           : left->is_stricter_than(*right);
  };
  verdict_.rule = inspection_.rule = std::ranges::min(rules, decides_before);
  header_state(inspection_).with_params = asked_.with_params.value_or(verdict_.rule->with_params);
  const auto takes_signature = [&](const RouteRule* rule) {
    return validates(endpoint_) ? rule->has_scheme(header_scheme()) : is_issued_for(*rule);
  };
  formula_differs_ =
      takes_signature(verdict_.rule) && std::ranges::none_of(rules, [&](const RouteRule* rule) {
        return takes_signature(rule) && rule->with_params == with_params(inspection_);
      });
  single_use_ = std::ranges::any_of(rules, &RouteRule::single_use);
  binds_content_ =
      std::ranges::any_of(rules, [](const RouteRule* rule) { return binds_content(*rule); });
  return std::nullopt;
}

Check Issuer::read_parameters() {
  if (formula_differs_) {
    const bool asked = with_params(inspection_);
    return refuse(
        Error::malformed_request,
        msg::issuing_with_params_differs(asked ? "true" : "false", asked ? "false" : "true"));
  }
  Parameters& parameters = inspection_.parameters;
  parameters.clear();
  header_state(inspection_).content.size = 0;
  const Policy& policy = inspection_.directory->policy();
  const BodyReading reading =
      binds_content_ ? BodyReading::with_nested_text : BodyReading::forms_and_json;
  if (with_params(inspection_)) {
    RETURN_IF_REFUSED(asked_.read_parameters(policy, reading, parameters));
  }
  return check_names(parameters.all(), kJavaHeaderDialect);
}

// It costs the most, so it comes after every other check.
Check Issuer::digest_parameters() {
  return binds_content_
             ? digest_content(inspection_.parameters, inspection_.request->body,
                              inspection_.directory->policy(), header_state(inspection_).content)
             : Check();
}

Check Issuer::check_caller() {
  const Caller* caller = verdict_.caller;
  const bool served =
      caller != nullptr &&
      (to_every_app_ || inspection_.directory->issuing_rights(*caller).is_front_end(now_));
  verdict_.secret = served ? caller->signing_secret(now_) : nullptr;
  // Nothing has been proven here, so an app that is not served is not told from an unknown one.
  if (verdict_.secret == nullptr) {
    return refuse(Error::issuing_not_allowed, msg::issuing_needs_front_end(),
                  caller == nullptr      ? unknown_app(asked_.app)
                  : served               ? msg::cause_no_usable_secret()
                  : caller->issued_until ? msg::cause_issuing_lapsed()
                                         : msg::cause_not_front_end());
  }
  RETURN_IF_REFUSED(check_standing(caller->app, now_));
  RETURN_IF_REFUSED(check_not_barred());
  RETURN_IF_REFUSED(check_grants(*inspection_.directory, *caller, inspection_.path, now_));
  if (!is_issued_for(*verdict_.rule)) {
    return refuse(Error::issuing_not_allowed, msg::issuing_route_unfit(path_excerpt(asked_.path)));
  }
  const std::string_view origin = find_header(inspection_.request->headers, "Origin");
  if (!origin.empty() && !is_same_origin(origin, *inspection_.request) &&
      std::ranges::find(caller->app.origins, origin) == caller->app.origins.end()) {
    return refuse(Error::issuing_not_allowed, msg::issuing_origin_unlisted(origin_excerpt(origin)));
  }
  return std::nullopt;
}

Check Issuer::check_not_barred() const {
  if (!inspection_.directory->issuing_rights(*verdict_.caller).bars(endpoint_, now_)) {
    return std::nullopt;
  }
  return refuse(Error::issuing_not_allowed, msg::issuing_endpoint_forbidden());
}

std::string Issuer::describe_signature(std::string_view signature, Millis time,
                                       std::optional<Millis> expires) const {
  std::string json;
  JsonObjectWriter writer(json);
  writer.text("appCode", asked_.app).text("path", asked_.path).text("sign", signature);
  writer.number("time", time);
  if (expires) {
    writer.number("expireTime", *expires).flag("singleUse", single_use_);
  }
  writer.close();
  return json;
}

Check Issuer::generate_signature() {
  const RouteRule& rule = *verdict_.rule;
  RETURN_IF_REFUSED(check_caller());
  RETURN_IF_REFUSED(read_parameters());
  if (rule.strict) {
    RETURN_IF_REFUSED(binds_content(rule)
                          ? check_no_files(inspection_.parameters)
                          : check_covered(inspection_.parameters, kJavaHeaderDialect));
  }
  if (rule.level >= Level::standard || !asked_.salt.empty()) {
    RETURN_IF_REFUSED(check_salt());
  }
  RETURN_IF_REFUSED(digest_parameters());

  const Directory& directory = *inspection_.directory;
  const std::string time = std::to_string(now_);
  const std::string_view secret = verdict_.secret->reveal();
  write_pairs(inspection_.pairs, inspection_.parameters.all(), kJavaHeaderDialect);
  inspection_.signature =
      digest(header_algorithm(directory.policy(), with_params(inspection_)),
             header_message(inspection_.pairs,
                            {.app = asked_.app, .time = time, .path = asked_.path}, secret),
             secret);
  // Callers who ask in the same millisecond get the same signature, so each adds a use to it.
  if (single_use_) {
    Claim& issue = verdict_.claims.claims.emplace_back(
        Claim::within(directory.single_use_window(), now_, Claim::Kind::issue_signature, asked_.app,
                      inspection_.signature.bytes()));
    issue.unauthenticated = true;
    issue.content = header_state(inspection_).content.bytes();
  }

  const std::string signature = to_hex(inspection_.signature.bytes());
  JsonObjectWriter answer = open_answer(describe_signature(signature, now_, now_ + rule.ttl));
  if (asked_.says_api_path) {
    answer.text("apiPath", asked_.path).text("signValue", signature).number("timestamp", now_);
  }
  answer.close();
  return std::nullopt;
}

Check Issuer::validate_signature() {
  RETURN_IF_REFUSED(read_parameters());
  if (asked_.signature.empty()) {
    return missing_input(kSignatureHeader, "sign");
  }
  if (asked_.time.empty()) {
    return missing_input(kTimeHeader, "time");
  }
  if (!verdict_.rule->has_scheme(header_scheme())) {
    return refuse(Error::path_mismatch,
                  msg::validating_needs_header_scheme(path_excerpt(asked_.path)));
  }
  inspection_.credentials = {
      .app = asked_.app, .time = asked_.time, .signature = asked_.signature, .path = asked_.path};
  inspection_.signature = Digest::from_hex(asked_.signature);
  const auto judge = [&] {
    return authenticate(*inspection_.directory, inspection_, now_, verdict_);
  };
  Check refusal = judge();
  // A signature that holds is judged again, with its content.
  if (binds_content_ && verdict_.secret != nullptr) {
    verdict_.claims.claims.clear();
    RETURN_IF_REFUSED(digest_parameters());
    refusal = judge();
  }
  RETURN_IF_REFUSED(std::move(refusal));
  RETURN_IF_REFUSED(check_not_barred());
  answer_valid("sign", describe_signature(asked_.signature, inspection_.signed_at, {}));
  return std::nullopt;
}

}  // namespace saltgate
