#include "admin/records.hpp"

#include <array>
#include <optional>
#include <utility>

#include "admin/in_force.hpp"
#include "messages/admin.hpp"
#include "messages/fields.hpp"
#include "messages/records.hpp"
#include "model/values/parse.hpp"
#include "text/json_writer.hpp"
#include "text/strings.hpp"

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
                  .policy = settings.policy,
                  .actor = "api " + request.address});
}

catalog::Key key_in_query(Kind kind, const ApiRequest& request) {
  catalog::Key key;
  for (const model::Field& field : layout_of(kind).key()) {
    key.push_back(request.required(field.name));
  }
  return key;
}

Millis grace_of(const ApiRequest& request) {
  try {
    return model::parse_duration(request.only_member("grace").value_or("24h"));
  } catch (const model::ValueError& error) {
    throw invalid(msg::record_bad_value("grace", error.message()));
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
      throw ApiError(409, "read_only", msg::record_only_in_file(excerpt(key.front())));
    }
    throw;
  }
}

std::string in_both_languages(Phrase phrase) {
  const Message message = phrase();
  return to_json(catalog::Record{{{"en", message.english()}, {"zh", message.in(Language::zh)}}});
}

void write_field(std::string& out, const model::Field& field, bool is_key,
                 const model::Context& context) {
  // In the order of model::Group.
  constexpr std::array kGroups{msg::group_common, msg::group_access, msg::group_signing,
                               msg::group_issuing, msg::group_forwarding};
  const auto or_null = [](std::string_view text) {
    return text.empty() ? model::Datum() : std::string(text);
  };
  JsonObjectWriter(out)
      .text("name", field.name)
      .text("type", model::kTypes.at(field.type).name)
      .raw("label", in_both_languages(field.label))
      .raw("help", in_both_languages(field.help))
      .raw("group", in_both_languages(kGroups.at(static_cast<std::size_t>(field.group))))
      .flag("key", is_key)
      .raw("default", model::to_json(field.default_value()))
      .raw("choices", model::to_json(model::choices_of(field.type, context)))
      .flag("in-database", !field.has(model::kFileOnly))
      .raw("column", model::to_json(or_null(field.column)))
      .raw("flag", model::to_json(or_null(is_key ? "" : field.option())))
      .flag("listed", field.list_column != 0)
      .number("longest", static_cast<std::int64_t>(field.longest))
      .close();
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
  for (const model::Field& field : layout_of(kind).key()) {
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
  return {is_local(request) ? catalog::page_json({}, 0) : open_catalog(request).audit(query)};
}

ApiResponse list_fields(const ApiRequest& request) {
  const model::Context context{request.settings->time_zone, request.settings->policy.schemes};
  ApiResponse response;
  JsonObjectWriter kinds(response.body);
  for (const Kind kind : {Kind::app, Kind::route, Kind::grant}) {
    const model::Layout& layout = layout_of(kind);
    kinds.raw(layout.name,
              json_array(layout.fields, [&](std::string& out, const model::Field& field) {
                write_field(out, field, &field < layout.settings().data(), context);
              }));
  }
  kinds.close();
  return response;
}

}  // namespace saltgate::admin
