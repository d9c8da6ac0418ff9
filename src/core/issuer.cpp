#include "core/issuer.hpp"

#include <algorithm>

#include "core/content_digest.hpp"
#include "core/headers.hpp"
#include "core/issuing_answer.hpp"
#include "core/json_writer.hpp"
#include "core/schemes/header_scheme.hpp"

namespace saltgate {
namespace {

bool is_issued_for(const RouteRule& rule) {
  return rule.has_scheme(header_scheme()) && rule.level != Level::backend;
}

}  // namespace

std::optional<Endpoint> find_endpoint(const Policy& policy, std::string_view target) {
  std::string_view path = take_until(target, '?');
  path.remove_suffix(path.ends_with('/') ? 1 : 0);
  if (path == policy.salt_endpoint || path == kSaltEndpointAlias) {
    return Endpoint::generate_salt;
  }
  if (path == policy.sign_endpoint) {
    return Endpoint::generate_signature;
  }
  if (path == "/api/sign/dynamic-salt-validate") {
    return Endpoint::validate_salt;
  }
  if (path == "/api/sign/sign-validate") {
    return Endpoint::validate_signature;
  }
  return std::nullopt;
}

bool is_same_origin(std::string_view origin, const Request& request) {
  // The scheme is not compared, because TLS often ends in front of us.
  const std::size_t host = origin.find("://");
  return host != std::string_view::npos &&
         equals_ignoring_case(origin.substr(host + 3), find_header(request.headers, "Host"));
}

Check Issuer::serve(Endpoint endpoint, const Directory& directory, const Request& request,
                    Millis now) {
  now_ = now;
  verdict_ = {.scheme = &header_scheme()};
  verdict_.claims.dry_run = validates(endpoint);
  verdict_.claims.signed_at = now;
  inspection_.directory = &directory;
  inspection_.request = &request;
  if (Check refusal = asked_.read(request, directory.policy())) {
    return refusal;
  }
  if (asked_.app.empty()) {
    return missing_input(kAppHeader, "appCode");
  }
  verdict_.caller = directory.find_caller(asked_.app);
  if (Check refusal = find_route()) {
    return refusal;
  }
  switch (endpoint) {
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

Check Issuer::find_route() {
  const std::string_view path = asked_.path;
  if (path.empty()) {
    return missing_input(kPathHeader, "path");
  }
  if (Check refusal = inspection_.path.read(path)) {
    return refusal;
  }
  if (path.find_first_of("*?") != std::string_view::npos) {
    return refuse(Error::path_mismatch, "The path ", excerpt(path),
                  " has a wildcard or a query; ask for the request's own path, or its template.");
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
  inspection_.with_params = asked_.with_params.value_or(verdict_.rule->with_params);
  // Nothing is called valid without its parameters where every route would check them.
  inspection_.with_params |=
      verdict_.claims.dry_run && std::ranges::all_of(rules, &RouteRule::with_params);
  single_use_ = std::ranges::any_of(rules, &RouteRule::single_use);
  binds_content_ =
      std::ranges::any_of(rules, [](const RouteRule* rule) { return binds_content(*rule); });
  return std::nullopt;
}

Check Issuer::read_parameters() {
  Parameters& parameters = inspection_.parameters;
  parameters.clear();
  inspection_.content.size = 0;
  const Policy& policy = inspection_.directory->policy();
  Check refusal = inspection_.with_params ? asked_.read_parameters(policy, parameters) : Check();
  if (!refusal) {
    refusal = check_names(parameters.all(), kJavaHeaderDialect);
  }
  if (!refusal && binds_content_) {
    refusal = digest_content(parameters, inspection_.request->body, policy, inspection_.content);
  }
  return refusal;
}

Check Issuer::check_caller() {
  const Caller* caller = verdict_.caller;
  const bool served =
      caller != nullptr && (to_every_app_ || now_ <= caller->issued_until.value_or(-1));
  verdict_.secret = served ? caller->signing_secret(now_) : nullptr;
  // Nothing has been proven here, so an app that is not served is not told from an unknown one.
  if (verdict_.secret == nullptr) {
    std::string cause = served ? "the app has no secret" : "not a front-end app";
    return Refusal(Error::issuing_not_allowed,
                   "Signatures are issued only to front-end apps; check the app code, and set "
                   "'front-end: true' on the app if anyone may sign in its name.",
                   caller == nullptr ? concat("unknown app ", excerpt(asked_.app, 8)) : cause);
  }
  if (Check refusal = check_standing(caller->app, now_)) {
    return refusal;
  }
  if (Check refusal = check_permitted(inspection_, *caller, now_)) {
    return refusal;
  }
  if (!is_issued_for(*verdict_.rule)) {
    return refuse(Error::issuing_not_allowed, "Nothing is issued for ", excerpt(asked_.path),
                  "; its route needs 'scheme: header' and a level above backend.");
  }
  const std::string_view origin = find_header(inspection_.request->headers, "Origin");
  if (!origin.empty() && !is_same_origin(origin, *inspection_.request) &&
      std::ranges::find(caller->app.origins, origin) == caller->app.origins.end()) {
    return refuse(Error::issuing_not_allowed, "Nothing is issued to pages at ", excerpt(origin),
                  "; add that origin to the app's 'origins'.");
  }
  return std::nullopt;
}

std::string Issuer::describe_signature(std::string_view signature, Millis time,
                                       std::optional<Millis> expires) const {
  std::string json;
  JsonObjectWriter writer(json);
  writer.text("appCode", asked_.app).text("path", asked_.path).text("sign", signature);
  writer.number("time", time);
  if (expires) {
    writer.number("expireTime", *expires).raw("singleUse", single_use_ ? "true" : "false");
  }
  writer.close();
  return json;
}

Check Issuer::generate_signature() {
  const RouteRule& rule = *verdict_.rule;
  Check refusal = read_parameters();
  if (!refusal) {
    refusal = check_caller();
  }
  if (!refusal && rule.strict) {
    refusal = binds_content(rule) ? check_no_files(inspection_.parameters)
                                  : check_covered(inspection_.parameters, kJavaHeaderDialect);
  }
  if (!refusal && (rule.level >= Level::standard || !asked_.salt.empty())) {
    refusal = check_salt();
  }
  if (refusal) {
    return refusal;
  }

  const Directory& directory = *inspection_.directory;
  const std::string time = std::to_string(now_);
  const std::string_view secret = verdict_.secret->reveal();
  write_pairs(inspection_.pairs, inspection_.parameters.all(), kJavaHeaderDialect);
  inspection_.signature =
      digest(header_algorithm(directory.policy(), inspection_.with_params),
             header_message(inspection_.pairs,
                            {.app = asked_.app, .time = time, .path = asked_.path}, secret),
             secret);
  // Callers who ask in the same millisecond get the same signature, so each adds a use to it.
  if (single_use_) {
    Claim& issue = verdict_.claims.claims.emplace_back(
        Claim::within(directory.single_use_window(), now_, Claim::Kind::issue_signature, asked_.app,
                      inspection_.signature.bytes()));
    issue.from_stranger = true;
    issue.content = inspection_.content.bytes();
  }

  const std::string signature = to_hex(inspection_.signature.bytes());
  JsonObjectWriter answer =
      open_answer(answer_, language_, describe_signature(signature, now_, now_ + rule.ttl));
  if (asked_.says_api_path) {
    answer.text("apiPath", asked_.path).text("signValue", signature).number("timestamp", now_);
  }
  answer.close();
  return std::nullopt;
}

Check Issuer::validate_signature() {
  if (Check refusal = read_parameters()) {
    return refusal;
  }
  if (asked_.signature.empty()) {
    return missing_input(kSignatureHeader, "sign");
  }
  if (asked_.time.empty()) {
    return missing_input(kTimeHeader, "time");
  }
  if (!verdict_.rule->has_scheme(header_scheme())) {
    return refuse(Error::path_mismatch, "The route for ", excerpt(asked_.path),
                  " does not use the header scheme, which is the only one validated here.");
  }
  inspection_.credentials = {
      .app = asked_.app, .time = asked_.time, .signature = asked_.signature, .path = asked_.path};
  inspection_.signature = Digest::from_hex(asked_.signature);
  if (Check refusal = authenticate(*inspection_.directory, inspection_, now_, verdict_)) {
    return refusal;
  }
  write_valid(answer_, language_, "sign",
              describe_signature(asked_.signature, inspection_.signed_at, {}));
  return std::nullopt;
}

}  // namespace saltgate
