#include "store/sql/directory/assemble.hpp"

#include <map>
#include <unordered_map>

#include "core/schemes/declared/declaration.hpp"
#include "model/validation.hpp"
#include "store/sql/directory/schema.hpp"
#include "text/strings.hpp"

namespace saltgate::store::sql {
namespace {

/// Returns cause and cure for an unknown name or a bad value, or an empty string.
template <typename Owner>
std::string apply_setting(model::Kind kind, Owner& owner, const SettingRow& row,
                          const model::Context& context) try {
  const model::Layout& layout = layout_of(kind);
  const model::Field* field = layout.find(row.name);
  if (field == nullptr || !field->is_settings_row()) {
    return concat("the setting ", excerpt(row.name), " is unknown; remove it, or use one of ",
                  layout.names_of(&model::Field::is_settings_row));
  }
  field->set(owner, parse_setting(*field, row.value, context));
  return {};
} catch (const model::ValueError& error) {
  return error.what();
}

class AppJoiner {
 public:
  AppJoiner(const model::Context& context, Problems& problems)
      : context_(context), problems_(problems) {}

  std::vector<App> join(const Tables& tables) && {
    tables.apps.for_each([this](const AppRow& row) { add(row); });
    tables.grants.for_each([this](const GrantRow& row) { add(row); });
    tables.app_settings.for_each([this](const SettingRow& row) { add(row); });
    tables.retired.for_each([this](const RetiredRow& row) { add(row); });
    tables.apps.for_each([this](const AppRow& row) { require_key(row); });
    return std::move(apps_);
  }

 private:
  struct Place {
    std::size_t index;
    std::int64_t id;
  };

  App* find(std::string_view code, std::int64_t id) {
    const auto found = places_.find(code);
    return found != places_.end() && found->second.id == id ? &apps_[found->second.index] : nullptr;
  }

  void add(const AppRow& row) {
    if (!row.problem.empty()) {
      problems_.insert(row.problem);
    }
    if (!row.listed) {
      return;
    }
    const auto [place, is_new] = places_.try_emplace(row.app.code, Place{apps_.size(), row.id});
    if (is_new) {
      apps_.push_back(row.app);
      return;
    }
    apps_[place->second.index].enabled = false;
    problems_.insert(concat("the app ", excerpt(row.app.code),
                            " is disabled: api_users has it twice; remove one row"));
  }

  void add(const GrantRow& row) {
    if (last_app_ == nullptr || last_app_->code != row.app) {
      const auto found = places_.find(row.app);
      last_app_ = found == places_.end() ? nullptr : &apps_[found->second.index];
    }
    if (last_app_ == nullptr) {
      problems_.insert(concat("api_auth has rows for ", excerpt(row.app),
                              ", which is no app's code in that letter case; they are ignored"));
      return;
    }
    if (row.problem) {
      problems_.insert(*row.problem);
    }
    if (row.effect == GrantRow::Effect::applies) {
      last_app_->grants.push_back(row.grant);
    } else if (row.effect == GrantRow::Effect::disables_app) {
      last_app_->enabled = false;
    }
  }

  void add(const SettingRow& row) {
    App* app = find(row.owner, row.app_id);
    const std::string problem =
        app == nullptr ? "" : apply_setting(model::Kind::app, *app, row, context_);
    if (!problem.empty()) {
      app->enabled = false;
      problems_.insert(concat("the app ", excerpt(row.owner),
                              " is disabled: in saltgate_app_settings, ", problem));
    }
  }

  void require_key(const AppRow& row) {
    App* app = row.missing_secret.empty() ? nullptr : find(row.app.code, row.id);
    if (app != nullptr && model::needs_secret(*app)) {
      app->enabled = false;
      problems_.insert(row.missing_secret);
    }
  }

  void add(const RetiredRow& row) {
    App* app = find(row.app, row.app_id);
    if (app != nullptr && !app->keys.empty() &&
        secret_fingerprint(app->keys.front().secret.reveal()) == row.successor) {
      app->keys.push_back(row.key);
    }
  }

  const model::Context& context_;
  Problems& problems_;
  std::vector<App> apps_;
  /// The keys point into the tables.
  std::unordered_map<std::string_view, Place> places_;
  /// An app's grants mostly stand together.
  App* last_app_ = nullptr;
};

bool is_open(const Route& route) {
  return route.schemes == std::vector<std::string>{"none"};
}

/// The file's settings over the row's. A default overrides nothing, so the file cannot enable the
/// row; nor can it open it.
Route merge(const Route& row, Route file, Problems& problems) {
  if (is_open(file) && !is_open(row)) {
    problems.insert(concat("the route ", excerpt(row.path),
                           " stays signed, as api_info says, though the file has `scheme: none`; "
                           "to open it, make its api_type 1"));
    file.schemes.clear();
  }
  if (file.schemes.empty()) {
    file.schemes = row.schemes;
    if (is_open(row) && (file.level || file.with_params || file.single_use || file.strict)) {
      problems.insert(concat("the route ", excerpt(row.path),
                             " is open, as its api_type is 1, so the file's settings for "
                             "signatures do nothing; make its api_type 2, or name a `scheme`"));
    }
  }
  for (const model::Field& field : layout_of(model::Kind::route).settings()) {
    if (field.type != model::Type::schemes && !field.is_set(file) && field.is_set(row)) {
      field.set(file, field.get(row));
    }
  }
  file.path = row.path;
  return file;
}

/// Does nothing if there is no problem. `place` says where it was found.
void disable_for(std::string_view problem, std::string_view place, Route& route,
                 Problems& problems) {
  if (!problem.empty()) {
    route.enabled = false;
    problems.insert(concat("the route ", excerpt(route.path), " is disabled: ", place, problem));
  }
}

using RouteSettings = std::multimap<std::string_view, const SettingRow*>;

Route with_settings(Route route, const RouteSettings& settings, const model::Context& context,
                    Problems& problems) {
  const auto [first, last] = settings.equal_range(route.path);
  for (auto each = first; each != last; ++each) {
    disable_for(apply_setting(model::Kind::route, route, *each->second, context),
                "in saltgate_route_settings, ", route, problems);
  }
  return route;
}

std::vector<Route> join_routes(const Tables& tables, const std::vector<Route>& file_routes,
                               const model::Context& context, Problems& problems) {
  RouteSettings settings;
  tables.route_settings.for_each([&](const SettingRow& row) { settings.emplace(row.owner, &row); });

  // By shape, or a file's /orders/{id} would stand in front of a disabled row's /orders/{no}.
  struct Declared {
    std::vector<const Route*> routes;
    bool merged = false;
  };
  std::map<std::string, Declared> declared;
  for (const Route& route : file_routes) {
    declared[pattern_shape(route.path)].routes.push_back(&route);
  }

  std::vector<Route> routes;
  tables.routes.for_each([&](const RouteRow& row) {
    if (!row.problem.empty()) {
      problems.insert(row.problem);
    }
    const auto add = [&](Route route) {
      if (row.needs_salt && route.level.value_or(Level::basic) == Level::basic) {
        route.level = Level::standard;
      }
      disable_for(strictness_problem(route, context.schemes), "", route, problems);
      routes.push_back(std::move(route));
    };
    Route own = with_settings(row.route, settings, context, problems);
    bool every_method = false;
    if (const auto found = declared.find(pattern_shape(own.path)); found != declared.end()) {
      found->second.merged = true;
      for (const Route* file : found->second.routes) {
        add(merge(own, *file, problems));
        every_method = every_method || file->methods.empty();
      }
    }
    if (!every_method) {
      add(std::move(own));
    }
  });

  for (const Route& route : file_routes) {
    if (!declared[pattern_shape(route.path)].merged) {
      routes.push_back(route);
      routes.back().schemes = route.schemes.empty() ? Route().schemes : route.schemes;
    }
  }
  if (routes.empty()) {
    problems.insert(
        "there are no routes, so every request is refused; add one with `saltgate route add`");
  }
  return routes;
}

}  // namespace

Listing assemble(const Tables& tables, const std::vector<Route>& file_routes,
                 const model::Context& context, Problems& problems) {
  return {AppJoiner(context, problems).join(tables),
          join_routes(tables, file_routes, context, problems)};
}

}  // namespace saltgate::store::sql
