#include "admin/endpoints.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "admin/embedded_files.hpp"
#include "admin/records.hpp"
#include "admin/reports.hpp"
#include "messages/admin.hpp"
#include "text/strings.hpp"

namespace saltgate::admin {
namespace {

using enum catalog::Kind;
using enum Executor;

constexpr std::string_view kConsole = "/console/";

ApiResponse file(std::string_view name, std::optional<std::string_view> bytes) {
  constexpr auto kTypes = std::to_array<std::pair<std::string_view, std::string_view>>({
      {".html", "text/html; charset=utf-8"},
      {".css", "text/css; charset=utf-8"},
      {".js", "text/javascript; charset=utf-8"},
      {".svg", "image/svg+xml"},
      {".yaml", "application/yaml"},
  });
  for (const auto& [ending, type] : kTypes) {
    if (bytes && name.ends_with(ending)) {
      return {.body = std::string(*bytes), .type = type};
    }
  }
  throw not_found(msg::admin_no_such_file(excerpt(name)));
}

ApiResponse console(const ApiRequest& request) {
  const std::string name =
      request.path == "/" ? "index.html" : request.path.substr(kConsole.size());
  return file(name, console_file(name));
}

ApiResponse openapi(const ApiRequest& /*request*/) {
  return file("openapi.yaml", document("openapi.yaml"));
}

template <ApiResponse (*Action)(catalog::Kind, const ApiRequest&), catalog::Kind Of>
ApiResponse on(const ApiRequest& request) {
  return Action(Of, request);
}

constexpr std::string_view kList = "search offset limit";
constexpr std::string_view kListByApp = "search offset limit app-code";

// A test holds docs/openapi.yaml to this table.
constexpr auto kEndpoints = std::to_array<Endpoint>({
    {"GET", "/", "", listener, console},
    {"GET", "/console/{name}", "", listener, console},
    {"GET", "/openapi.yaml", "", listener, openapi},
    {"GET", "/healthz", "", listener, liveness},
    {"GET", "/readyz", "", listener, readiness},
    {"GET", "/metrics", "", listener, metrics},
    {"GET", "/admin/v1/status", "", listener, status},
    {"GET", "/admin/v1/fields", "", listener, list_fields},
    {"GET", "/admin/v1/apps", kList, database, on<list_records, app>},
    {"POST", "/admin/v1/apps", "", database, on<create_record, app>},
    {"GET", "/admin/v1/app", "app-code", database, on<show_record, app>},
    {"PATCH", "/admin/v1/app", "app-code", database, on<change_record, app>},
    {"DELETE", "/admin/v1/app", "app-code", database, on<remove_record, app>},
    {"POST", "/admin/v1/app/rotate", "app-code", database, rotate_secret},
    {"GET", "/admin/v1/routes", kList, database, on<list_records, route>},
    {"POST", "/admin/v1/routes", "", database, on<create_record, route>},
    {"GET", "/admin/v1/route", "path", database, on<show_record, route>},
    {"PATCH", "/admin/v1/route", "path", database, on<change_record, route>},
    {"DELETE", "/admin/v1/route", "path", database, on<remove_record, route>},
    {"GET", "/admin/v1/grants", kListByApp, database, on<list_records, grant>},
    {"POST", "/admin/v1/grants", "", database, on<create_record, grant>},
    {"GET", "/admin/v1/grant", "app-code path", database, on<show_record, grant>},
    {"PATCH", "/admin/v1/grant", "app-code path", database, on<change_record, grant>},
    {"DELETE", "/admin/v1/grant", "app-code path", database, on<remove_record, grant>},
    {"GET", "/admin/v1/audit", kList, database, list_changes},
    {"GET", "/admin/v1/usage", kListByApp, ledger, usage},
    {"GET", "/admin/v1/calls", "", recent, recent_calls},
    {"GET", "/admin/v1/refusals", kList, recent, list_refusals},
    {"GET", "/admin/v1/refusal", "id", search, show_refusal},
    {"POST", "/admin/v1/explain", "", search, explain_request},
});

bool serves(const Endpoint& endpoint, std::string_view path) {
  const std::size_t name = endpoint.path.find('{');
  return name == std::string_view::npos ? path == endpoint.path
                                        : path.starts_with(endpoint.path.substr(0, name));
}

}  // namespace

bool needs_token(std::string_view path) {
  constexpr auto kOpen = std::to_array<std::string_view>(
      {"/", "/favicon.ico", "/healthz", "/openapi.yaml", "/readyz"});
  return !path.starts_with(kConsole) && std::ranges::find(kOpen, path) == kOpen.end();
}

const Endpoint* find_endpoint(std::string_view method, std::string_view path) {
  for (const Endpoint& endpoint : kEndpoints) {
    if (endpoint.method == (method == "HEAD" ? "GET" : method) && serves(endpoint, path)) {
      return &endpoint;
    }
  }
  return nullptr;
}

std::string allowed_methods(std::string_view path) {
  std::string methods;
  for (const Endpoint& endpoint : kEndpoints) {
    if (serves(endpoint, path)) {
      append(methods, methods.empty() ? "" : ", ", endpoint.method);
    }
  }
  return methods;
}

}  // namespace saltgate::admin
