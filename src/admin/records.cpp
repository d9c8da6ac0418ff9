#include "admin/records.hpp"

#include <optional>
#include <utility>

#include "admin/in_force.hpp"
#include "config/scalars.hpp"
#include "core/check.hpp"
#include "messages/admin.hpp"
#include "store/sql/catalog/fields.hpp"

namespace saltgate::admin {
namespace {

using catalog::Catalog;
using catalog::Kind;

bool is_local(const ApiRequest& request) {
  return request.settings->database.empty();
}

Catalog open_catalog(const ApiRequest& request) {
  if (is_local(request)) {
    throw ApiError(409, "read_only", msg::admin_read_only());
  }
  const config::Settings& settings = *request.settings;
  return Catalog({.url = settings.database,
                  .time_zone = settings.time_zone,
                  .secrets_from_redis = settings.secrets_from_redis,
                  .clock = [&gateway = request.gateway] { return gateway.now(); },
                  .schemes = settings.policy.schemes,
                  .actor = "api " + request.address,
                  .salt_endpoint = settings.policy.salt_endpoint,
                  .sign_endpoint = settings.policy.sign_endpoint});
}

std::span<const catalog::Field> key_fields(Kind kind) {
  return layout_of(kind).fields.first(layout_of(kind).key_size);
}

catalog::Key key_in_query(Kind kind, const ApiRequest& request) {
  catalog::Key key;
  for (const catalog::Field& field : key_fields(kind)) {
    key.push_back(request.required(field.name));
  }
  return key;
}

Millis grace_of(const ApiRequest& request) {
  try {
    return config::parse_duration(request.only_member("grace").value_or("24h"));
  } catch (const config::ConfigError& error) {
    throw invalid(concat("grace: ", error.what()));
  }
}

/// The file's route, if that is what the database was asked for and did not find.
std::optional<catalog::Record> only_in_file(const catalog::Error& error, Kind kind,
                                            const ApiRequest& request) {
  return kind == Kind::route && error.cause() == catalog::Error::Cause::not_found
             ? find_file_route(request.required("path"), request)
             : std::nullopt;
}

template <typename Change>
ApiResponse change_stored(Kind kind, const ApiRequest& request, const Change& change) {
  const Catalog store = open_catalog(request);
  const catalog::Key key = key_in_query(kind, request);
  try {
    return {to_json(change(store, key))};
  } catch (const catalog::Error& error) {
    if (only_in_file(error, kind, request)) {
      throw ApiError(409, "read_only",
                     concat("Only the configuration file declares the route ", excerpt(key.front()),
                            "; change it there."));
    }
    throw;
  }
}

}  // namespace

ApiResponse list_records(Kind kind, const ApiRequest& request) {
  if (is_local(request)) {
    return list_local(kind, request);
  }
  const Catalog store = open_catalog(request);
  if (kind == Kind::route) {
    return list_routes(store.list(kind, {}).items, request);
  }
  return {to_json(store.list(kind, request.query()))};
}

ApiResponse create_record(Kind kind, const ApiRequest& request) {
  const Catalog store = open_catalog(request);
  catalog::Record values = catalog::record_from_json(request.body);
  catalog::Key key;
  for (const catalog::Field& field : key_fields(kind)) {
    catalog::Datum part = values.take(field.name);
    if (!std::holds_alternative<std::string>(part)) {
      throw invalid(msg::admin_body_member_missing(excerpt(field.name)));
    }
    key.push_back(std::get<std::string>(std::move(part)));
  }
  return {to_json(store.create(kind, key, std::move(values))), 201};
}

ApiResponse show_record(Kind kind, const ApiRequest& request) {
  const catalog::Key key = key_in_query(kind, request);
  try {
    return {to_json(is_local(request) ? show_local(kind, key, request)
                                      : open_catalog(request).show(kind, key))};
  } catch (const catalog::Error& error) {
    if (const auto route = only_in_file(error, kind, request)) {
      return {to_json(*route)};
    }
    throw;
  }
}

ApiResponse change_record(Kind kind, const ApiRequest& request) {
  return change_stored(kind, request, [&](const Catalog& store, const catalog::Key& key) {
    return store.change(kind, key, catalog::record_from_json(request.body));
  });
}

ApiResponse remove_record(Kind kind, const ApiRequest& request) {
  return change_stored(kind, request, [&](const Catalog& store, const catalog::Key& key) {
    return store.remove(kind, key);
  });
}

ApiResponse rotate_secret(const ApiRequest& request) {
  const Catalog store = open_catalog(request);
  return {.body = to_json(store.rotate(request.required("app-code"), grace_of(request))),
          .delay = catalog::kSpreadTime};
}

ApiResponse list_changes(const ApiRequest& request) {
  const catalog::Query query = request.query();
  const catalog::AuditPage page =
      is_local(request) ? catalog::AuditPage() : open_catalog(request).audit(query);
  std::string items;
  for (const catalog::AuditEntry& entry : page.items) {
    add_item(items, to_json(entry, request.settings->time_zone));
  }
  return Pager::list(items, page.total);
}

}  // namespace saltgate::admin
