#include "admin/in_force.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "core/check.hpp"
#include "core/issue/rights.hpp"
#include "core/schemes/header/header_scheme.hpp"
#include "model/validation.hpp"
#include "store/sql/directory/settings.hpp"

namespace saltgate::admin {
namespace {

using catalog::Datum;
using catalog::Kind;
using catalog::Record;
using catalog::Words;

constexpr std::array kLevelNames{"backend", "basic", "standard", "high"};

Datum text_or_null(const std::string& text) {
  return text.empty() ? Datum() : text;
}

Datum number_or_null(std::optional<std::int64_t> number) {
  return number ? Datum(*number) : Datum();
}

Datum time_or_null(std::optional<Millis> moment, const ApiRequest& request) {
  return moment ? Datum(request.settings->time_zone.format(*moment)) : Datum();
}

std::string text_in(const Record& record, std::string_view name) {
  const auto* text = std::get_if<std::string>(record.find(name));
  return text == nullptr ? "" : *text;
}

Record describe(const App& app, const std::vector<Grant>& grants, const ApiRequest& request) {
  Words permitted;
  Words forbidden;
  for (const Grant& grant : grants) {
    (grant.forbids ? forbidden : permitted).push_back(grant.path);
  }
  const IssuingRights rights(app.front_end, grants, request.settings->policy);
  return {{{"app-code", app.code},
           {"app-name", text_or_null(app.name)},
           {"enabled", app.enabled},
           {"daily-limit", number_or_null(app.daily_limit)},
           {"expire-time", time_or_null(app.expires, request)},
           {"algorithm", std::string(to_string(app.algorithm))},
           {"channel-id", text_or_null(app.channel_id)},
           {"public-key", text_or_null(app.public_key)},
           {"front-end", rights.is_front_end(request.gateway.now())},
           {"origins", app.origins},
           {"login-check", text_or_null(app.login_check)},
           {"permit-paths", permitted},
           {"forbidden-paths", forbidden},
           {"old-secrets-expire", Words()}}};
}

Record describe(const App& app, const Grant& grant, const ApiRequest& request) {
  return {{{"app-code", app.code},
           {"path", grant.path},
           {"forbids", grant.forbids},
           {"expire-time", time_or_null(grant.expires, request)}}};
}

Record describe(const RouteRule& rule) {
  const Route& route = rule.route;
  const bool needs_salt = rule.level == Level::standard || rule.level == Level::high;
  const std::int64_t signed_type = needs_salt ? 3 : 2;
  return {{{"path", route.path},
           {"name", {}},
           {"description", {}},
           {"enabled", route.enabled},
           {"api-type", rule.is_open() ? std::int64_t{1} : signed_type},
           {"rate-limit", number_or_null(route.rate_limit)},
           {"has-fixed-salt", !route.fixed_salt.empty()},
           {"scheme", route.schemes},
           {"level", std::string(kLevelNames.at(static_cast<std::size_t>(rule.level)))},
           {"ttl", number_or_null(route.ttl)},
           {"with-params", rule.with_params},
           {"single-use", rule.single_use},
           {"strict", rule.strict},
           {"sign-response", route.sign_response},
           {"hide-credentials", route.hide_credentials},
           {"methods", route.methods},
           {"source", std::string("file")}}};
}

/// From the row itself, since the directory may not have followed a change yet.
bool signs_parameters(const Record& row, const Policy& policy) {
  if (const auto* own = std::get_if<bool>(row.find("with-params"))) {
    return *own;
  }
  Route route{.path = "/"};
  const bool has_level = store::sql::apply_setting(route, "level", text_in(row, "level")).empty();
  return has_level ? RouteRule(std::move(route), policy).with_params : policy.default_with_params;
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
      pager.add(to_json(describe(app, directory->grants_of(caller), request)));
    } else if (kind == Kind::grant && query.app_code.value_or(app.code) == app.code) {
      for (const Grant& grant : directory->grants_of(caller)) {
        if (pager.wants({app.code, grant.path})) {
          pager.add(to_json(describe(app, grant, request)));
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
        return describe(rule);
      }
    }
  } else if (const Caller* caller = directory->find_caller(key.front())) {
    const std::vector<Grant> grants = directory->grants_of(*caller);
    if (kind == Kind::app) {
      return describe(caller->app, grants, request);
    }
    if (const auto grant = std::ranges::find(grants, key.back(), &Grant::path);
        grant != grants.end()) {
      return describe(caller->app, *grant, request);
    }
  }
  throw not_found(
      concat("The configuration file has no ", excerpt(key.back()), "; letter case counts."));
}

std::optional<Record> find_file_route(std::string_view path, const ApiRequest& request) {
  const auto has_path = [&](const Route& route) { return route.path == path; };
  const auto directory = request.gateway.directory();
  const auto rule = std::ranges::find_if(directory->rules(), has_path, &RouteRule::route);
  if (rule == directory->rules().end() ||
      std::ranges::none_of(request.settings->routes, has_path)) {
    return std::nullopt;
  }
  return describe(*rule);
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
    const std::string path = text_in(row, "path");
    const auto [first, last] =
        from_file.equal_range(pattern_problem(path).empty() ? pattern_shape(path) : "");
    if (first != last) {
      row.set("scheme", first->second->route.schemes);
      row.set("sign-response", first->second->route.sign_response);
    }
    row.set("with-params", first != last ? first->second->with_params
                                         : signs_parameters(row, directory->policy()));
    row.set("methods", Words());
    row.set("source", std::string("database"));
    from_file.erase(first, last);
    if (pager.wants({path, text_in(row, "name")})) {
      add(std::move(row));
    }
  }
  for (const auto& [shape, rule] : from_file) {
    if (pager.wants({rule->route.path})) {
      add(describe(*rule));
    }
  }
  return pager.response();
}

}  // namespace saltgate::admin
