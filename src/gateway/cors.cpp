#include "gateway/cors.hpp"

#include <algorithm>

#include "core/request/headers.hpp"

namespace saltgate::gateway {
namespace {

constexpr std::string_view kAllowOrigin = "Access-Control-Allow-Origin";
constexpr std::string_view kAllowCredentials = "Access-Control-Allow-Credentials";
constexpr std::string_view kRequestMethod = "Access-Control-Request-Method";

}  // namespace

std::string_view allowed_origin(const Directory& directory, const Request& request,
                                const Caller* accepted_app) {
  const std::string_view origin = find_header(request.headers, "Origin");
  const bool allowed = accepted_app != nullptr
                           ? std::ranges::count(accepted_app->app.origins, origin) != 0
                           : directory.knows_origin(origin);
  return allowed ? origin : "";
}

bool is_preflight(const Request& request) {
  return request.method == "OPTIONS" && !find_header(request.headers, kRequestMethod).empty();
}

void add_cors_headers(std::string_view origin, bool with_cookies, std::vector<Header>& headers) {
  headers.push_back({kAllowOrigin, origin});
  headers.push_back({"Access-Control-Expose-Headers", "X-Sign-Error, Retry-After"});
  if (with_cookies) {
    headers.push_back({kAllowCredentials, "true"});
  }
}

void add_preflight_headers(const Request& preflight, std::vector<Header>& headers) {
  headers.push_back(
      {"Access-Control-Allow-Methods", find_header(preflight.headers, kRequestMethod)});
  const std::string_view wanted = find_header(preflight.headers, "Access-Control-Request-Headers");
  if (!wanted.empty()) {
    headers.push_back({"Access-Control-Allow-Headers", wanted});
  }
  headers.push_back({"Access-Control-Max-Age", "600"});
}

bool repeats_cors_header(std::string_view name, std::span<const Header> ours) {
  return (equals_ignoring_case(name, kAllowOrigin) ||
          equals_ignoring_case(name, kAllowCredentials)) &&
         !find_header(ours, name).empty();
}

}  // namespace saltgate::gateway
