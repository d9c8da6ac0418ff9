#include "gateway/original_request.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <optional>

#include "core/request/headers.hpp"
#include "gateway/upstream_view.hpp"

namespace saltgate::gateway {
namespace {

using Style = config::ForwardAuth::Style;
using Length = std::optional<std::uint64_t>;

/// Not in a header, which a client could supply through a Caddyfile that does not set it.
constexpr std::string_view kCaddyLengthPath = "/length/";

Check read_stated(const Request& question, std::string_view name, std::string_view& value) {
  if (Check refusal = read_single_header(question.headers, name, value)) {
    return refusal;
  }
  if (value.empty()) {
    return refuse(Error::malformed_request, "The proxy sent no ", name,
                  "; have it set that header, or correct forward-auth.style.");
  }
  return std::nullopt;
}

Check read_request_line(Style style, const Request& question, Request& original) {
  std::string_view method = question.method;
  std::string_view target = question.target;
  if (style != Style::envoy) {
    const bool nginx = style == Style::nginx;
    if (Check refusal =
            read_stated(question, nginx ? "X-Original-Method" : "X-Forwarded-Method", method)) {
      return refusal;
    }
    if (Check refusal =
            read_stated(question, nginx ? "X-Original-URI" : "X-Forwarded-Uri", target)) {
      return refusal;
    }
  }
  // Also what two values look like once a proxy has joined them with ", ".
  if (!is_token(method) || !target.starts_with('/') ||
      std::ranges::any_of(target, [](char c) { return c == ' ' || is_control(c); })) {
    return refuse(Error::malformed_request,
                  "The proxy must state one method, and one target that starts with '/' and has no "
                  "spaces.");
  }
  original.method = method;
  original.target = target;
  return std::nullopt;
}

Length parse_length(std::string_view text) {
  std::uint64_t length = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), length);
  return error == std::errc() && end == text.end() ? Length(length) : std::nullopt;
}

/// Leaves `length` empty where the length of the client's body cannot be known.
Check read_length(const config::ForwardAuth& proxy, const Request& question, Length& length) {
  std::string_view text;
  Check refusal;
  switch (proxy.style) {
    case Style::nginx:
      refusal = read_single_header(question.headers, "X-Original-Content-Length", text);
      length = parse_length(text);
      break;
    case Style::caddy:
      text = question.target.substr(0, question.target.find('?'));
      if (text.starts_with(kCaddyLengthPath)) {
        length = parse_length(text.substr(kCaddyLengthPath.size()));
      }
      break;
    case Style::traefik:
      // It passes on all of a body or none.
      if (proxy.passes_body || !question.body.empty()) {
        length = question.body.size();
      }
      break;
    case Style::envoy:
      refusal = read_single_header(question.headers, "X-Envoy-Auth-Partial-Body", text);
      if (proxy.passes_body ? text.empty() || text == "false"
                            : text == "false" && !question.body.empty()) {
        length = question.body.size();
      }
      break;
  }
  return refusal;
}

/// We cannot drop a header here, and the proxy replaces only the identity headers.
Check check_spoofing(const Request& question) {
  for (const Header& header : question.headers) {
    const auto is_named = [&](std::string_view name) {
      return equals_ignoring_case(header.name, name);
    };
    if (is_spoofing_header(header.name) && std::ranges::none_of(kIdentityHeaders, is_named)) {
      return refuse(Error::ambiguous_request, "The header ", excerpt(header.name),
                    " could pass for another caller, method or path; leave it out.");
    }
  }
  return std::nullopt;
}

bool describes_question(std::string_view name) {
  constexpr auto kNames =
      std::to_array<std::string_view>({"Host", "Content-Length", "Transfer-Encoding"});
  return std::ranges::any_of(kNames, [&](auto known) { return equals_ignoring_case(name, known); });
}

}  // namespace

Check OriginalRequest::read(const config::ForwardAuth& proxy, const Request& question) {
  request_ = {};
  if (Check refusal = read_request_line(proxy.style, question, request_)) {
    return refusal;
  }
  std::string_view host = find_header(question.headers, "Host");
  if (proxy.style == Style::traefik) {
    if (Check refusal = read_single_header(question.headers, "X-Forwarded-Host", host)) {
      return refusal;
    }
  }
  Length length;
  if (Check refusal = read_length(proxy, question, length)) {
    return refusal;
  }

  headers_.assign({{"Host", host}});
  for (const Header& header : question.headers) {
    if (!describes_question(header.name)) {
      headers_.push_back(header);
    }
  }
  if (length) {
    length_ = std::to_string(*length);
    headers_.push_back({"Content-Length", length_});
  }
  request_.headers = headers_;
  request_.body_unread = length != question.body.size();
  request_.body = request_.body_unread ? std::string_view() : question.body;
  return check_spoofing(question);
}

}  // namespace saltgate::gateway
