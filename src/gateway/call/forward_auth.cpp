#include "gateway/call/forward_auth.hpp"

#include <algorithm>
#include <cstdint>
#include <optional>

#include "core/request/headers.hpp"
#include "gateway/call/forwarding.hpp"
#include "messages/gateway.hpp"

namespace saltgate::gateway {
namespace {

using Style = config::ForwardAuth::Style;
using Length = std::optional<std::uint64_t>;

/// Not in a header, which a client could supply through a Caddyfile that does not set it.
constexpr std::string_view kCaddyLengthPath = "/length/";

Check read_stated(const Request& subrequest, std::string_view name, std::string_view& value) {
  if (Check refusal = read_single_header(subrequest.headers, name, value)) {
    return refusal;
  }
  if (value.empty()) {
    return refuse(Error::malformed_request, msg::proxy_header_missing(name));
  }
  return std::nullopt;
}

Check read_request_line(Style style, const Request& subrequest, Request& original) {
  std::string_view method = subrequest.method;
  std::string_view target = subrequest.target;
  if (style != Style::envoy) {
    const bool nginx = style == Style::nginx;
    if (Check refusal =
            read_stated(subrequest, nginx ? "X-Original-Method" : "X-Forwarded-Method", method)) {
      return refusal;
    }
    if (Check refusal =
            read_stated(subrequest, nginx ? "X-Original-URI" : "X-Forwarded-Uri", target)) {
      return refusal;
    }
  }
  // Also what two values look like once a proxy has joined them with ", ".
  if (!is_token(method) || !target.starts_with('/') ||
      std::ranges::any_of(target, [](char c) { return c == ' ' || is_control(c); })) {
    return refuse(Error::malformed_request, msg::proxy_request_line_invalid());
  }
  original.method = method;
  original.target = target;
  return std::nullopt;
}

/// Leaves `length` empty where the length of the client's body cannot be known.
Check read_length(const config::ForwardAuth& proxy, const Request& subrequest, Length& length) {
  std::string_view text;
  Check refusal;
  switch (proxy.style) {
    case Style::nginx:
      refusal = read_single_header(subrequest.headers, "X-Original-Content-Length", text);
      length = parse_number<std::uint64_t>(text);
      break;
    case Style::caddy:
      text = subrequest.target.substr(0, subrequest.target.find('?'));
      if (text.starts_with(kCaddyLengthPath)) {
        length = parse_number<std::uint64_t>(text.substr(kCaddyLengthPath.size()));
      }
      break;
    case Style::traefik:
      // It passes on all of a body or none.
      if (proxy.passes_body || !subrequest.body.empty()) {
        length = subrequest.body.size();
      }
      break;
    case Style::envoy:
      refusal = read_single_header(subrequest.headers, "X-Envoy-Auth-Partial-Body", text);
      if (proxy.passes_body ? text.empty() || text == "false"
                            : text == "false" && !subrequest.body.empty()) {
        length = subrequest.body.size();
      }
      break;
  }
  return refusal;
}

/// We cannot drop a header here, and the proxy replaces only the identity headers.
Check check_spoofing(const Request& subrequest) {
  for (const Header& header : subrequest.headers) {
    if (is_spoofing_header(header.name) && !is_any_header(header.name, kIdentityHeaders)) {
      return refuse(Error::ambiguous_request, msg::spoofing_header(excerpt(header.name)));
    }
  }
  return std::nullopt;
}

}  // namespace

Check ForwardAuth::read(const config::ForwardAuth& proxy, const Request& subrequest) {
  request_ = {};
  if (Check refusal = read_request_line(proxy.style, subrequest, request_)) {
    return refusal;
  }
  std::string_view host = find_header(subrequest.headers, "Host");
  if (proxy.style == Style::traefik) {
    if (Check refusal = read_single_header(subrequest.headers, "X-Forwarded-Host", host)) {
      return refusal;
    }
  }
  Length length;
  if (Check refusal = read_length(proxy, subrequest, length)) {
    return refusal;
  }

  headers_.assign({{"Host", host}});
  for (const Header& header : subrequest.headers) {
    if (!is_any_header(header.name, {"Host", "Content-Length", "Transfer-Encoding"})) {
      headers_.push_back(header);
    }
  }
  if (length) {
    length_ = std::to_string(*length);
    headers_.push_back({"Content-Length", length_});
  }
  request_.headers = headers_;
  request_.body_unread = length != subrequest.body.size();
  request_.body = request_.body_unread ? std::string_view() : subrequest.body;
  return check_spoofing(subrequest);
}

Check ForwardAuth::check_body_seen(const Verdict& verdict) {
  if (verdict.needs_body) {
    return refuse(Error::unsigned_content, msg::proxy_withheld_body(msg::signature_needs_body()));
  }
  if (verdict.watch_body) {
    return refuse(Error::ambiguous_request,
                  msg::proxy_withheld_body(msg::override_search_needs_body()));
  }
  return std::nullopt;
}

void ForwardAuth::approve(const Context& call, std::vector<Header>& headers) {
  if (call.verdict->scheme != nullptr) {
    add_identity_headers(*call.verdict, headers);
  } else {
    // Some proxies keep the client's own header where the answer has none.
    for (const std::string_view name : kIdentityHeaders) {
      headers.push_back({name, ""});
    }
  }
  headers.push_back({"Cache-Control", "no-store"});
  call.exchange->respond({200, headers});
}

void ForwardAuth::deny(const Context& call, std::vector<Header>& headers, std::string_view body) {
  int status = call.refusal->status;
  const std::string true_status = std::to_string(status);
  if (call.settings().forward_auth->style == Style::nginx) {
    // nginx drops the body, and turns any other status into 500.
    headers.insert(headers.end(), {{"X-Sign-Status", true_status}, {"X-Sign-Refusal", body}});
    status = status == 401 ? 401 : 403;
  }
  call.exchange->respond({status, headers, body});
}

}  // namespace saltgate::gateway
