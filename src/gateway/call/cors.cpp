#include "gateway/call/cors.hpp"

#include <algorithm>

#include "text/header_names.hpp"

namespace saltgate::gateway {
namespace {

constexpr std::string_view kAllowOrigin = "Access-Control-Allow-Origin";
constexpr std::string_view kAllowCredentials = "Access-Control-Allow-Credentials";
constexpr std::string_view kRequestMethod = "Access-Control-Request-Method";

/// The request's `Origin` if pages there may read the answer, else empty.
std::string_view allowed_origin(const Context& call, const Caller* accepted_app) {
  const std::string_view origin = find_header(call.request->headers, "Origin");
  const bool allowed = accepted_app != nullptr
                           ? std::ranges::count(accepted_app->app.origins, origin) != 0
                           : call.directory().knows_origin(origin);
  return allowed ? origin : "";
}

}  // namespace

bool is_known_preflight(const Context& call) {
  return call.request->method == "OPTIONS" &&
         !find_header(call.request->headers, kRequestMethod).empty() &&
         !allowed_origin(call, nullptr).empty();
}

void answer_preflight(const Context& call, std::vector<Header>& headers) {
  const std::span<const Header> asked = call.request->headers;
  add_cors_headers(call, nullptr, true, headers);
  headers.push_back({"Access-Control-Allow-Methods", find_header(asked, kRequestMethod)});
  if (const auto wanted = find_header(asked, "Access-Control-Request-Headers"); !wanted.empty()) {
    headers.push_back({"Access-Control-Allow-Headers", wanted});
  }
  headers.push_back({"Access-Control-Max-Age", "600"});
  call.exchange->respond({204, headers});
}

void add_cors_headers(const Context& call, const Caller* accepted_app, bool with_cookies,
                      std::vector<Header>& headers) {
  if (!call.directory().has_origins()) {
    return;
  }
  headers.push_back({"Vary", "Origin"});
  if (const std::string_view origin = allowed_origin(call, accepted_app); !origin.empty()) {
    headers.push_back({kAllowOrigin, origin});
    headers.push_back({"Access-Control-Expose-Headers", "X-Sign-Error, Retry-After"});
    if (with_cookies) {
      headers.push_back({kAllowCredentials, "true"});
    }
  }
}

bool repeats_cors_header(std::string_view name, std::span<const Header> ours) {
  return is_any_header(name, {kAllowOrigin, kAllowCredentials}) && !find_header(ours, name).empty();
}

}  // namespace saltgate::gateway
