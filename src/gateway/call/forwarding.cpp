#include "gateway/call/forwarding.hpp"

#include "gateway/call/cors.hpp"
#include "gateway/call/signed_reply.hpp"
#include "messages/gateway.hpp"
#include "text/encoding.hpp"
#include "text/header_names.hpp"

namespace saltgate::gateway {

void add_identity_headers(const Verdict& verdict, std::vector<Header>& headers) {
  const auto& [app, scheme, route, channel] = kIdentityHeaders;
  headers.insert(headers.end(), {{app, verdict.caller->app.code},
                                 {scheme, verdict.scheme->traits().name},
                                 {route, verdict.rule->route.path},
                                 {channel, verdict.caller->app.channel_id}});
}

void remove_from_query(std::string_view target, std::string_view name, std::string& out) {
  const bool has_query = contains(target, '?');
  out = take_until(target, '?');
  std::string decoded;
  char separator = '?';
  for (bool more = has_query; more;) {
    more = contains(target, '&');
    const std::string_view pair = take_until(target, '&');
    decoded.resize(pair.size());
    if (percent_decode(pair.substr(0, pair.find('=')), true, decoded.data()) != name) {
      append(out, separator, pair);
      separator = '&';
    }
  }
}

Check Forwarder::check_upstream(const Context& call) {
  const config::Settings& settings = call.settings();
  if (settings.forward_auth && settings.upstream.empty() &&
      call.verdict->rule->route.upstream.empty()) {
    return refuse(Error::no_route, msg::route_has_no_upstream());
  }
  return std::nullopt;
}

void Forwarder::forward(const Context& call, const Inspection& inspection,
                        std::vector<Header>& reply_headers) {
  const Verdict& verdict = *call.verdict;
  const Route& route = verdict.rule->route;
  http::Forwarding forwarding{
      .upstream = route.upstream.empty() ? call.settings().upstream : route.upstream,
      .target = call.request->target,
      .watch_body = verdict.watch_body};
  request_headers_.clear();
  hidden_header_ = {};
  if (verdict.scheme != nullptr) {
    add_identity_headers(verdict, request_headers_);
    const std::string_view signature_field = inspection.credentials.signature_field;
    if (route.hide_credentials && verdict.scheme->traits().fields_in_parameters) {
      remove_from_query(call.request->target, signature_field, target_);
      forwarding.target = target_;
    } else if (route.hide_credentials) {
      hidden_header_ = signature_field;
    }
  }
  signs_reply_ = wants_signed_reply(call);
  if (signs_reply_) {
    request_headers_.push_back(kPlainReplyWanted);
    forwarding.buffer_reply = call.settings().max_signed_reply_bytes;
  }
  if (verdict.watch_body) {
    body_search_.emplace(inspection.body_type);
  }
  // On an open route no app answers for the page, so cookies are left to the upstream to allow.
  add_cors_headers(call, verdict.caller, verdict.caller != nullptr, reply_headers);
  forwarding.request_headers = request_headers_;
  forwarding.reply_headers = reply_headers;
  call.exchange->forward(forwarding);
}

bool Forwarder::drops_request_header(std::string_view name) const {
  return is_spoofing_header(name) || equals_ignoring_case(name, hidden_header_) ||
         (signs_reply_ && spoils_signed_reply(name));
}

}  // namespace saltgate::gateway
