#include "admin/in_force.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "core/schemes/header/header_scheme.hpp"
#include "messages/records.hpp"
#include "model/validation.hpp"
#include "text/strings.hpp"

namespace saltgate::admin {
namespace {

using catalog::Datum;
using catalog::Kind;
using catalog::Record;
using catalog::Words;

Record app_record(const Directory& directory, const Caller& caller, const ApiRequest& request) {
  App app = caller.app;
  app.grants = directory.grants_of(caller);
  Record record = model::describe(app, request.settings->policy, request.settings->time_zone,
                                  request.gateway.now());
  record.set("old-secrets-expire", Words());
  return record;
}

Record route_record(const RouteRule& rule, const ApiRequest& request) {
  Record record = model::describe(rule, request.settings->time_zone);
  const bool needs_salt = rule.level == Level::standard || rule.level == Level::high;
  const std::int64_t signed_type = needs_salt ? 3 : 2;
  record.set("api-type", rule.is_open() ? std::int64_t{1} : signed_type);
  record.take("upstream");
  record.set("source", std::string("file"));
  return record;
}

/// From the row itself, since the directory may not have followed a change yet.
bool signs_parameters(const Record& row, const Policy& policy) {
  if (const auto* own = std::get_if<bool>(row.find("with-params"))) {
    return *own;
  }
  return row.text("level") == "high" || policy.default_with_params;
}

}  // namespace

ApiResponse list_local(Kind kind, const ApiRequest& request) {
  if (kind == Kind::route) {
    return list_routes({}, request);
  }
  const auto directory = request.gateway.directory();
  const catalog::Query query = request.query();
  Pager pager(query);
  for (const Caller& caller : directory->callers()) {
    const App& app = caller.app;
    if (kind == Kind::app && pager.wants({app.code, app.name})) {
      pager.add(to_json(app_record(*directory, caller, request)));
    } else if (kind == Kind::grant && query.app_code.value_or(app.code) == app.code) {
      for (const Grant& grant : directory->grants_of(caller)) {
        if (pager.wants({app.code, grant.path})) {
          pager.add(to_json(model::describe(grant, app.code, request.settings->time_zone)));
        }
      }
    }
  }
  return pager.response();
}

Record show_local(Kind kind, const catalog::Key& key, const ApiRequest& request) {
  const auto directory = request.gateway.directory();
  if (kind == Kind::route) {
    for (const RouteRule& rule : directory->rules()) {
      if (rule.route.path == key.front()) {
        return route_record(rule, request);
      }
    }
  } else if (const Caller* caller = directory->find_caller(key.front())) {
    const std::vector<Grant> grants = directory->grants_of(*caller);
    if (kind == Kind::app) {
      return app_record(*directory, *caller, request);
    }
    if (const auto grant = std::ranges::find(grants, key.back(), &Grant::path);
        grant != grants.end()) {
      return model::describe(*grant, key.front(), request.settings->time_zone);
    }
  }
  throw not_found(msg::record_not_in_file(excerpt(key.back())));
}

std::optional<Record> find_file_route(std::string_view path, const ApiRequest& request) {
  const auto has_path = [&](const Route& route) { return route.path == path; };
  const auto directory = request.gateway.directory();
  const auto rule = std::ranges::find_if(directory->rules(), has_path, &RouteRule::route);
  if (rule == directory->rules().end() ||
      std::ranges::none_of(request.settings->routes, has_path)) {
    return std::nullopt;
  }
  return route_record(*rule, request);
}

ApiResponse list_routes(std::vector<Record> rows, const ApiRequest& request) {
  const auto directory = request.gateway.directory();
  std::set<std::string> declared;
  for (const Route& route : request.settings->routes) {
    declared.insert(pattern_shape(route.path));
  }
  std::multimap<std::string, const RouteRule*> from_file;
  for (const RouteRule& rule : directory->rules()) {
    if (std::string shape = pattern_shape(rule.route.path); declared.contains(shape)) {
      from_file.emplace(std::move(shape), &rule);
    }
  }

  Pager pager(request.query());
  const auto add = [&](Record route) {
    const bool with_params = *route.find("with-params") == Datum(true);
    route.set("header-algorithm",
              std::string(to_string(header_algorithm(directory->policy(), with_params))));
    pager.add(to_json(route));
  };
  for (Record& row : rows) {
    const std::string path = row.text("path");
    const auto [first, last] =
        from_file.equal_range(pattern_problem(path).empty() ? pattern_shape(path) : "");
    row.set("with-params", signs_parameters(row, directory->policy()));
    if (first != last) {
      Record in_force = route_record(*first->second, request);
      for (const model::Field& field : layout_of(Kind::route).fields) {
        if (field.has(model::kListedInForce)) {
          row.set(field.name, in_force.take(field.name));
        }
      }
    }
    row.set("methods", Words());
    row.set("source", std::string("database"));
    from_file.erase(first, last);
    if (pager.wants({path, row.text("name")})) {
      add(std::move(row));
    }
  }
  for (const auto& [shape, rule] : from_file) {
    if (pager.wants({rule->route.path})) {
      add(route_record(*rule, request));
    }
  }
  return pager.response();
}

}  // namespace saltgate::admin
