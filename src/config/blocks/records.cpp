#include <map>

#include "config/blocks/blocks.hpp"
#include "config/blocks/scalars.hpp"
#include "core/schemes/declared/declaration.hpp"
#include "model/fields.hpp"
#include "model/validation.hpp"
#include "text/strings.hpp"

namespace saltgate::config {
namespace {

template <typename Owner>
void read_fields(const Value& block, model::Kind kind, const Settings& settings, Owner& owner) {
  const model::Context context{settings.time_zone, settings.policy.schemes};
  std::vector<Field> keys;
  for (const model::Field& field : layout_of(kind).fields) {
    if (field.has_member()) {
      keys.push_back({field.name, [&](const Value& value) {
                        field.set(owner, read_value(field.type, value, context));
                      }});
    }
  }
  block.read(keys);
}

App read_app(const Value& block, const Settings& settings) {
  App app;
  read_fields(block, model::Kind::app, settings, app);
  if (app.code.empty()) {
    block.fail("this app has no `app-code`; add one");
  }
  if (app.keys.empty() && model::needs_secret(app) && !settings.secrets_from_redis) {
    block.fail("this app has no `secret-key`; add one, or a `public-key` for rfc9421");
  }
  return app;
}

Route read_route(const Value& block, Mode mode, const Settings& settings) {
  // In database mode, a route that names no scheme takes its row's.
  Route route{.schemes = {}};
  read_fields(block, model::Kind::route, settings, route);
  if (route.path.empty()) {
    block.fail("this route has no `path`; add one");
  }
  if (route.schemes.empty() && mode == Mode::local) {
    route.schemes = Route().schemes;
  }
  block.check(strictness_problem(route, settings.policy.schemes));
  return route;
}

}  // namespace

std::vector<App> read_apps(const Value& list, const Settings& settings) {
  std::vector<App> apps;
  std::map<std::string, int> lines;
  for (const Value& item : list.items()) {
    apps.push_back(read_app(item, settings));
    if (const auto [first, is_new] = lines.emplace(apps.back().code, item.line()); !is_new) {
      item.fail(concat("the app on line ", std::to_string(first->second),
                       " has the same `app-code`; for two secrets, give one app a list of them"));
    }
  }
  return apps;
}

std::vector<Route> read_routes(const Value& list, Mode mode, const Settings& settings) {
  const std::vector<Value> items = list.items();
  if (items.empty() && mode == Mode::local) {
    list.fail("is empty; add a route, or remove the key to protect every path alike");
  }
  std::vector<Route> routes;
  std::map<std::string, std::vector<std::size_t>> by_shape;
  for (const Value& item : items) {
    Route route = read_route(item, mode, settings);
    std::vector<std::size_t>& alike = by_shape[pattern_shape(route.path)];
    for (const std::size_t earlier : alike) {
      if (routes_collide(routes[earlier], route)) {
        item.fail(concat("this route and the one on line ", std::to_string(items[earlier].line()),
                         " match the same requests; keep one, or give them different `methods`"));
      }
    }
    alike.push_back(routes.size());
    routes.push_back(std::move(route));
  }
  return routes;
}

}  // namespace saltgate::config
