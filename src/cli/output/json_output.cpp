#include "cli/output/json_output.hpp"

#include <algorithm>
#include <array>
#include <boost/json/array.hpp>
#include <boost/json/object.hpp>
#include <boost/json/serialize.hpp>
#include <boost/json/value.hpp>

#include "config/address.hpp"
#include "core/issue/rights.hpp"
#include "core/routing/route_rule.hpp"
#include "text/encoding.hpp"

namespace saltgate::cli {
namespace {

namespace json = boost::json;

constexpr std::array kLevelNames{"backend", "basic", "standard", "high"};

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

json::value number_or_null(std::optional<std::int64_t> number) {
  return number ? json::value(*number) : json::value();
}

void add_body(json::object& object, const std::string& body) {
  if (is_utf8(body)) {
    object["body"] = body;
    return;
  }
  std::string encoded;
  append_base64(encoded, body);
  object["body-base64"] = encoded;
}

json::array grants(const App& app, bool forbids) {
  json::array paths;
  for (const Grant& grant : app.grants) {
    if (grant.forbids == forbids) {
      paths.push_back(text(grant.path));
    }
  }
  return paths;
}

json::object describe(const App& app, const config::Settings& settings) {
  json::object out;
  out["app-code"] = text(app.code);
  out["app-name"] = text_or_null(app.name);
  out["enabled"] = app.enabled;
  out["secrets"] = app.keys.size();
  out["public-key"] = text_or_null(app.public_key);
  out["permit-paths"] = grants(app, false);
  out["forbidden-paths"] = grants(app, true);
  out["expire-time"] = text_or_null(app.expires ? settings.time_zone.format(*app.expires) : "");
  out["daily-limit"] = number_or_null(app.daily_limit);
  out["channel-id"] = text(app.channel_id.empty() ? app.code : app.channel_id);
  out["algorithm"] = text(to_string(app.algorithm));
  out["front-end"] = IssuingRights(app, settings.policy).is_front_end(system_time());
  out["origins"] = texts(app.origins);
  out["login-check"] = text_or_null(app.login_check);
  return out;
}

json::object describe(const Route& route, const config::Settings& settings) {
  const RouteRule rules(route, settings.policy);
  const bool contains_header = std::ranges::count(route.schemes, "header") != 0;
  json::object out;
  out["path"] = text(route.path);
  out["methods"] = texts(route.methods);
  out["scheme"] = texts(route.schemes);
  out["enabled"] = route.enabled;
  out["level"] = kLevelNames.at(static_cast<std::size_t>(rules.level));
  out["with-params"] = rules.with_params;
  out["single-use"] = rules.single_use;
  out["strict"] = rules.strict;
  out["ttl"] = contains_header ? rules.ttl : rules.nonce_ttl;
  out["sign-response"] = route.sign_response;
  out["hide-credentials"] = route.hide_credentials;
  out["rate-limit"] = number_or_null(route.rate_limit);
  out["upstream"] = text_or_null(route.upstream.empty() ? settings.upstream : route.upstream);
  return out;
}

json::object describe(const config::Warning& warning, const config::Settings& /*settings*/) {
  json::object out;
  out["name"] = text(warning.name);
  out["message"] = text(warning.message);
  out["subjects"] = texts(warning.subjects);
  return out;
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
  json::object out;
  out["valid"] = false;
  out["error"] = text(error);
  return line(out);
}

std::string request_json(const SignedCall& call) {
  json::array headers;
  for (const auto& [name, value] : call.request.headers) {
    headers.emplace_back(texts({name, value}));
  }
  json::object out;
  out["method"] = call.request.method;
  out["url"] = text(call.url());
  out["headers"] = std::move(headers);
  add_body(out, call.request.body);
  return line(out);
}

std::string reply_json(const Transfer& reply, bool verified) {
  json::object out;
  out["status"] = reply.status;
  out["error"] = text_or_null(reply.refusal);
  out["verified"] = verified;
  add_body(out, reply.body);
  return line(out);
}

}  // namespace saltgate::cli
