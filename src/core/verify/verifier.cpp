#include "core/verify/verifier.hpp"

#include <algorithm>
#include <utility>

#include "core/request/headers.hpp"
#include "core/request/method_override.hpp"
#include "messages/requests.hpp"
#include "messages/verification.hpp"

namespace saltgate {
namespace {

constexpr int kUnauthorized = 401;
constexpr std::size_t kMostKeptBytes = std::size_t{32} * 1024;

Check check_signing_headers_survive(const Request& request) {
  return check_connection_header(request.headers, [](std::string_view name) {
    return starts_with_ignoring_case(name, "Sign-") || starts_with_ignoring_case(name, "Content-");
  });
}

}  // namespace

LocalizedRefusal no_route(std::string_view method, const RequestPath& path) {
  return refuse(Error::no_route,
                msg::no_route_serves(concat(method.substr(0, 20), method.empty() ? "" : " ",
                                            excerpt(path.as_sent()))));
}

Check Verifier::route(const Directory& directory, const Request& request) {
  held_bytes_.reset();
  Claims claims = std::move(verdict_.claims);
  claims.clear();
  verdict_ = {.claims = std::move(claims)};
  inspection_.directory = &directory;
  inspection_.request = &request;
  inspection_.credentials = {};
  inspection_.body_type = {};
  inspection_.checkable = false;

  RETURN_IF_REFUSED(inspection_.path.read(request.target));
  const RouteMatch match = directory.find_route(request.method, inspection_.path);
  if (match.rule == nullptr) {
    return no_route(request.method, inspection_.path);
  }
  const RouteRule& rule = *match.rule;
  verdict_.rule = inspection_.rule = &rule;

  depends_on_method_ = match.depends_on_method;
  if (rule.is_open() && !depends_on_method_) {
    return std::nullopt;
  }
  verdict_.scheme = rule.is_open() ? nullptr : rule.schemes.front();
  RETURN_IF_REFUSED(read_body_type(request, inspection_.body_type));
  if (!rule.is_open()) {
    choose_scheme();
    verdict_.needs_body = request.body_unread && verdict_.scheme->reads_body(inspection_);
  }
  return check_signing_headers_survive(request);
}

void Verifier::choose_scheme() {
  const std::vector<const Scheme*>& schemes = inspection_.rule->schemes;
  verdict_.scheme = schemes.front();
  if (schemes.size() == 1) {
    return;
  }
  const Scheme* present = nullptr;
  for (const Scheme* scheme : schemes) {
    // Several schemes call their parameter `sign`; between those alone, the app's field decides.
    const bool in_parameters = scheme->traits().fields_in_parameters;
    if (present != nullptr && !(in_parameters && present->traits().fields_in_parameters)) {
      continue;
    }
    // A signature that may be in the unread body holds the choice open until `verify`.
    const bool undecided = inspection_.request->body_unread && in_parameters &&
                           scheme->reads_body(inspection_) &&
                           inspection_.body_type.kind != BodyType::Kind::other;
    const Presence presence = undecided ? Presence::signature_and_app : scheme->detect(inspection_);
    if (presence == Presence::signature_and_app) {
      verdict_.scheme = scheme;
      return;
    }
    if (presence == Presence::signature_alone && present == nullptr) {
      verdict_.scheme = present = scheme;
    } else if (presence == Presence::unreadable && present == nullptr) {
      verdict_.scheme = scheme;
    }
  }
}

Check Verifier::check_method_override(bool body_parsed) {
  const Request& request = *inspection_.request;
  const BodyType& type = inspection_.body_type;
  MethodOverrideSearch query(BodyType{BodyType::Kind::form});
  bool found = query.found_in(inspection_.path.query()) || query.found_in("=");
  if (body_parsed) {
    found |=
        std::ranges::any_of(inspection_.parameters.all(), is_method_override, &Parameter::name);
  }
  // What we parsed as JSON under no type, another program may read as a form.
  if (MethodOverrideSearch body(type);
      body.applies() && (!body_parsed || type.kind == BodyType::Kind::untyped)) {
    if (type.compressed) {
      return refuse(Error::unsupported_body, msg::method_override_body_compressed());
    }
    verdict_.watch_body = request.body_unread;
    found |= body.found_in(request.body);
  }
  return found ? method_override_refusal() : Check();
}

Check Verifier::screen(Millis now) {
  held_bytes_.reset();
  Check refusal = verdict_.needs_body ? screen_credentials(now) : Check();
  if (!refusal || refusal->status != kUnauthorized) {
    return refusal;
  }
  // `verify` would have found these first.
  const bool parsed = verdict_.scheme->parses_body(inspection_);
  Check earlier = parsed ? check_readable(inspection_.body_type) : Check();
  if (!earlier && depends_on_method_) {
    earlier = check_method_override(parsed);
  }
  return earlier ? earlier : refusal;
}

Check Verifier::screen_credentials(Millis now) {
  const Scheme& scheme = *verdict_.scheme;
  const bool in_parameters = scheme.traits().fields_in_parameters;
  if (in_parameters && inspection_.rule->schemes.size() > 1 &&
      scheme.detect(inspection_) != Presence::signature_and_app) {
    return std::nullopt;
  }
  const BodyType type = std::exchange(inspection_.body_type, {});
  Check refusal = scheme.read(inspection_);
  inspection_.body_type = type;
  if (!refusal) {
    return authenticate_head(*inspection_.directory, inspection_, now, verdict_);
  }
  // The body may have the missing fields, or complete a signature that is to be spent.
  const bool undecided =
      inspection_.checkable || (in_parameters && scheme.parses_body(inspection_));
  return undecided ? Check() : refusal;
}

Check Verifier::verify(const Request& request, Millis now) {
  Check refusal = read(request);
  if (!refusal && verdict_.scheme != nullptr) {
    refusal = authenticate_among(*inspection_.directory, now);
  } else if (refusal && inspection_.checkable) {
    claim_if_signed_among(*inspection_.directory, now);
  }
  // The request may wait long for its upstream, and nothing points into its string to sign.
  if (inspection_.pairs.capacity() > kMostKeptBytes) {
    std::string().swap(inspection_.pairs);
  }
  return refusal;
}

Check Verifier::read(const Request& request) {
  held_bytes_.reset();
  inspection_.request = &request;
  inspection_.checkable = false;
  verdict_.claims.clear();
  if (verdict_.scheme == nullptr) {
    return depends_on_method_ ? check_method_override(false) : Check();
  }
  if (verdict_.needs_body) {
    // A chunked body may have turned out to be empty.
    RETURN_IF_REFUSED(read_body_type(request, inspection_.body_type));
    const Scheme* screened = verdict_.scheme;
    choose_scheme();
    if (verdict_.scheme != screened) {
      // A scheme overwrites only the credentials that it has, and any nonce left here is claimed.
      inspection_.credentials = {};
      verdict_.proven = false;
    }
  }
  const Scheme& scheme = *verdict_.scheme;
  const bool body_signed = scheme.reads_body(inspection_);
  if (body_signed && request.body_unread) {
    return refuse(Error::unsigned_content, msg::signed_body_withheld());
  }
  Check refusal = scheme.read(inspection_);
  if (depends_on_method_ && (!refusal || refusal->error == Error::missing_field)) {
    RETURN_IF_REFUSED(check_method_override(scheme.parses_body(inspection_)));
  }
  if (!refusal && verdict_.rule->signs_replies(scheme) && !is_utf8(inspection_.credentials.nonce)) {
    return refuse(Error::malformed_request, msg::nonce_not_utf8());
  }
  return refusal;
}

}  // namespace saltgate
