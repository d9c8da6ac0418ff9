#include "cli/output/json_output.hpp"

#include <algorithm>
#include <boost/json/array.hpp>
#include <boost/json/object.hpp>
#include <boost/json/serialize.hpp>
#include <boost/json/value.hpp>
#include <concepts>

#include "config/address.hpp"
#include "core/routing/route_rule.hpp"
#include "model/values/record.hpp"
#include "text/encoding.hpp"

namespace saltgate::cli {
namespace {

namespace json = boost::json;

std::string line(const json::object& object) {
  return json::serialize(object) + '\n';
}

/// File names, headers and the environment can hold any bytes, and JSON cannot.
json::value text(std::string_view bytes) {
  std::string safe(bytes);
  if (!is_utf8(safe)) {
    for (char& letter : safe) {
      letter = static_cast<unsigned char>(letter) < 0x80 ? letter : '?';
    }
  }
  return json::string(safe);
}

json::array texts(const std::vector<std::string>& items) {
  json::array array;
  for (const std::string& item : items) {
    array.push_back(text(item));
  }
  return array;
}

json::value text_or_null(std::string_view bytes) {
  return bytes.empty() ? json::value() : text(bytes);
}

json::object with_body(json::object object, const std::string& body) {
  if (is_utf8(body)) {
    object["body"] = body;
  } else {
    std::string encoded;
    append_base64(encoded, body);
    object["body-base64"] = encoded;
  }
  return object;
}

/// The settings that the file can hold, but for the secrets.
json::object file_settings(model::Kind kind, const model::Record& record) {
  const auto to_value = []<typename Value>(const Value& value) -> json::value {
    if constexpr (std::same_as<Value, std::string>) {
      return text(value);
    } else if constexpr (std::same_as<Value, model::Words>) {
      return texts(value);
    } else if constexpr (std::integral<Value>) {
      return value;
    } else {
      return nullptr;
    }
  };
  json::object out;
  for (const model::Field& field : layout_of(kind).fields) {
    if (field.has_member() && !field.is_secret()) {
      out[field.name] = std::visit(to_value, *record.find(field.name));
    }
  }
  return out;
}

json::object describe(const App& app, const config::Settings& settings) {
  json::object out = file_settings(
      model::Kind::app, model::describe(app, settings.policy, settings.time_zone, system_time()));
  out["secrets"] = app.keys.size();
  out["channel-id"] = text(app.channel_id.empty() ? app.code : app.channel_id);
  return out;
}

json::object describe(const Route& route, const config::Settings& settings) {
  const RouteRule rule(route, settings.policy);
  json::object out = file_settings(model::Kind::route, model::describe(rule, settings.time_zone));
  out["ttl"] = std::ranges::count(route.schemes, "header") != 0 ? rule.ttl : rule.nonce_ttl;
  out["upstream"] = text_or_null(route.upstream.empty() ? settings.upstream : route.upstream);
  return out;
}

json::object describe(const config::Warning& warning, const config::Settings& /*settings*/) {
  return {{"name", text(warning.name)},
          {"message", text(warning.message)},
          {"subjects", texts(warning.subjects)}};
}

template <typename Item>
json::array describe_all(const std::vector<Item>& items, const config::Settings& settings) {
  json::array array;
  for (const Item& item : items) {
    array.emplace_back(describe(item, settings));
  }
  return array;
}

}  // namespace

std::string check_json(const config::Loaded& loaded, const std::vector<config::Warning>& warnings,
                       const std::vector<std::string>& bad_rows) {
  const config::Settings& settings = loaded.settings;
  json::object out;
  out["valid"] = bad_rows.empty();
  if (!bad_rows.empty()) {
    out["error"] = "the database has bad rows";
    out["bad-rows"] = texts(bad_rows);
  }
  out["listen"] = config::to_string(settings.listen);
  out["apps"] = describe_all(settings.apps, settings);
  out["routes"] = describe_all(settings.routes, settings);
  out["warnings"] = describe_all(warnings, settings);
  out["notices"] = texts(loaded.notices);
  return line(out);
}

std::string invalid_json(std::string_view error) {
  return line({{"valid", false}, {"error", text(error)}});
}

std::string request_json(const SignedCall& call) {
  json::array headers;
  for (const auto& [name, value] : call.request.headers) {
    headers.emplace_back(texts({name, value}));
  }
  return line(
      with_body({{"method", call.request.method}, {"url", text(call.url())}, {"headers", headers}},
                call.request.body));
}

std::string reply_json(const Transfer& reply, bool verified) {
  return line(with_body(
      {{"status", reply.status}, {"error", text_or_null(reply.refusal)}, {"verified", verified}},
      reply.body));
}

}  // namespace saltgate::cli
