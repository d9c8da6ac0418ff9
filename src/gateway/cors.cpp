#include "gateway/cors.hpp"

#include <algorithm>

#include "core/headers.hpp"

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

void add_cors_headers(std::string_view origin, std::vector<Header>& headers) {
  headers.insert(headers.end(), {{kAllowOrigin, origin},
                                 {kAllowCredentials, "true"},
                                 {"Access-Control-Expose-Headers", "X-Sign-Error, Retry-After"}});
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

bool is_cors_permission(std::string_view header_name) {
  return equals_ignoring_case(header_name, kAllowOrigin) ||
         equals_ignoring_case(header_name, kAllowCredentials);
}

}  // namespace saltgate::gateway
