#include "admin/records.hpp"

#include <optional>
#include <utility>

#include "admin/in_force.hpp"
#include "config/scalars.hpp"
#include "core/check.hpp"
#include "store/sql/catalog/fields.hpp"

namespace saltgate::admin {
namespace {

using catalog::Catalog;
using catalog::Kind;

bool is_local(const Question& question) {
  return question.settings->database.empty();
}

Catalog open_catalog(const Question& question) {
  if (is_local(question)) {
    throw Problem(409, "read_only", std::string(kReadOnlyReason));
  }
  const config::Settings& settings = *question.settings;
  return Catalog({.url = settings.database,
                  .time_zone = settings.time_zone,
                  .secrets_from_redis = settings.secrets_from_redis,
                  .clock = [&gateway = question.gateway] { return gateway.now(); },
                  .schemes = settings.policy.schemes,
                  .actor = "api " + question.address,
                  .salt_endpoint = settings.policy.salt_endpoint,
                  .sign_endpoint = settings.policy.sign_endpoint});
}

std::span<const catalog::Field> key_fields(Kind kind) {
  return layout_of(kind).fields.first(layout_of(kind).key_size);
}

catalog::Key key_in_query(Kind kind, const Question& question) {
  catalog::Key key;
  for (const catalog::Field& field : key_fields(kind)) {
    key.push_back(question.required(field.name));
  }
  return key;
}

Millis grace_of(const Question& question) {
  try {
    return config::parse_duration(question.only_member("grace").value_or("24h"));
  } catch (const config::ConfigError& error) {
    throw invalid(concat("grace: ", error.what()));
  }
}

/// The file's route, if that is what the database was asked for and did not find.
std::optional<catalog::Record> only_in_file(const catalog::Error& error, Kind kind,
                                            const Question& question) {
  return kind == Kind::route && error.cause() == catalog::Error::Cause::not_found
             ? find_file_route(question.required("path"), question)
             : std::nullopt;
}

template <typename Change>
Answer change_stored(Kind kind, const Question& question, const Change& change) {
  const Catalog store = open_catalog(question);
  const catalog::Key key = key_in_query(kind, question);
  try {
    return {to_json(change(store, key))};
  } catch (const catalog::Error& error) {
    if (only_in_file(error, kind, question)) {
      throw Problem(409, "read_only",
                    concat("Only the configuration file declares the route ", excerpt(key.front()),
                           "; change it there."));
    }
    throw;
  }
}

}  // namespace

Answer list_records(Kind kind, const Question& question) {
  if (is_local(question)) {
    return list_local(kind, question);
  }
  const Catalog store = open_catalog(question);
  if (kind == Kind::route) {
    return list_routes(store.list(kind, {}).items, question);
  }
  return {to_json(store.list(kind, question.query()))};
}

Answer create_record(Kind kind, const Question& question) {
  const Catalog store = open_catalog(question);
  catalog::Record values = catalog::record_from_json(question.body);
  catalog::Key key;
  for (const catalog::Field& field : key_fields(kind)) {
    catalog::Datum part = values.take(field.name);
    if (!std::holds_alternative<std::string>(part)) {
      throw invalid(concat("The body needs ", excerpt(field.name), ", as text."));
    }
    key.push_back(std::get<std::string>(std::move(part)));
  }
  return {to_json(store.create(kind, key, std::move(values))), 201};
}

Answer show_record(Kind kind, const Question& question) {
  const catalog::Key key = key_in_query(kind, question);
  try {
    return {to_json(is_local(question) ? show_local(kind, key, question)
                                       : open_catalog(question).show(kind, key))};
  } catch (const catalog::Error& error) {
    if (const auto route = only_in_file(error, kind, question)) {
      return {to_json(*route)};
    }
    throw;
  }
}

Answer change_record(Kind kind, const Question& question) {
  return change_stored(kind, question, [&](const Catalog& store, const catalog::Key& key) {
    return store.change(kind, key, catalog::record_from_json(question.body));
  });
}

Answer remove_record(Kind kind, const Question& question) {
  return change_stored(kind, question, [&](const Catalog& store, const catalog::Key& key) {
    return store.remove(kind, key);
  });
}

Answer rotate_secret(const Question& question) {
  const Catalog store = open_catalog(question);
  return {.body = to_json(store.rotate(question.required("app-code"), grace_of(question))),
          .delay = catalog::kSpreadTime};
}

Answer list_changes(const Question& question) {
  const catalog::Query query = question.query();
  const catalog::AuditPage page =
      is_local(question) ? catalog::AuditPage() : open_catalog(question).audit(query);
  std::string items;
  for (const catalog::AuditEntry& entry : page.items) {
    add_item(items, to_json(entry, question.settings->time_zone));
  }
  return Pager::list(items, page.total);
}

}  // namespace saltgate::admin
