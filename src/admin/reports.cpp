#include "admin/reports.hpp"

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

#include "admin/records.hpp"
#include "config/address.hpp"
#include "explain/diagnosis.hpp"
#include "text/json_writer.hpp"

namespace saltgate::admin {
namespace {

std::string_view json_flag(bool flag) {
  return flag ? "true" : "false";
}

std::string json_array(std::string_view items) {
  return concat('[', items, ']');
}

/// Starts an object in an array that lacks its brackets.
JsonObjectWriter next_object(std::string& items) {
  items += items.empty() ? "" : ",";
  return JsonObjectWriter(items);
}

std::string describe_stores(const monitor::Health& health) {
  std::string items;
  for (const auto& store : health.stores) {
    next_object(items).text("name", store.name).raw("healthy", json_flag(store.healthy)).close();
  }
  return json_array(items);
}

std::string gateway_url(const Question& question) {
  config::ListenAddress address{question.settings->listen.host, question.gateway.port()};
  if ((address.host == "0.0.0.0" || address.host == "::") && !question.host.empty()) {
    // It listens everywhere, so also under the name by which the caller came here.
    std::string_view host = question.host;
    address.host = host.starts_with('[') ? take_until(host, ']').substr(1) : take_until(host, ':');
  }
  return config::to_url(address, question.settings->tls.has_value());
}

JsonObjectWriter& describe(JsonObjectWriter& json, const monitor::RefusedCall& call,
                           const config::Settings& settings) {
  return json.number("id", static_cast<std::int64_t>(call.id))
      .text("time", settings.time_zone.format(call.time))
      .text("address", call.address)
      .text("app", call.app)
      .text("route", call.route)
      .text("method", call.method)
      .text("path", call.path)
      .text("error", call.error)
      .number("status", call.status)
      .text("cause", translate(call.cause, settings.language));
}

}  // namespace

Answer liveness(const Question& /*question*/) {
  return {R"({"alive":true})"};
}

Answer readiness(const Question& question) {
  const monitor::Health health = question.gateway.health();
  bool ready = true;
  std::string message = "The gateway is ready.";
  for (const auto& store : health.stores) {
    if (!store.healthy && store.needed) {
      ready = false;
      message = "The ledger is out of reach, so calls that need it are refused.";
    } else if (!store.healthy && ready) {
      message = "The database is out of reach; the gateway serves from its last snapshot.";
    }
  }
  if (question.gateway.draining()) {
    ready = false;
    message = "The gateway is stopping.";
  }
  Answer answer{.status = ready ? 200 : 503};
  JsonObjectWriter(answer.body)
      .raw("ready", json_flag(ready))
      .text("message", translate(message, question.settings->language))
      .raw("stores", describe_stores(health))
      .close();
  return answer;
}

Answer metrics(const Question& question) {
  return {.body = monitor::metrics_text(question.gateway.monitor(), question.gateway.health()),
          .type = monitor::kMetricsType};
}

Answer status(const Question& question) {
  const bool local = question.settings->database.empty();
  Answer answer;
  JsonObjectWriter json(answer.body);
  json.text("version", SALTGATE_VERSION)
      .text("mode", local ? "local" : "database")
      .raw("read-only", json_flag(local));
  local ? json.text("read-only-reason", translate(kReadOnlyReason, question.settings->language))
        : json.raw("read-only-reason", "null");
  json.text("gateway-url", gateway_url(question))
      .raw("stores", describe_stores(question.gateway.health()))
      .close();
  return answer;
}

Answer recent_calls(const Question& question) {
  std::string points;
  std::map<std::tuple<std::string, std::string, bool>, std::int64_t> sums;
  for (const monitor::Period& period : question.gateway.monitor().history()) {
    std::int64_t accepted = 0;
    std::int64_t refused = 0;
    for (const monitor::CallCount& calls : period.counts) {
      const auto count = static_cast<std::int64_t>(calls.count);
      (calls.refused ? refused : accepted) += count;
      sums[{calls.app, calls.verdict, calls.refused}] += count;
    }
    next_object(points)
        .text("time", question.settings->time_zone.format(period.time))
        .number("accepted", accepted)
        .number("refused", refused)
        .close();
  }
  std::string counts;
  for (const auto& [key, count] : sums) {
    const auto& [app, verdict, refused] = key;
    next_object(counts)
        .text("app", app)
        .text("verdict", verdict)
        .raw("refused", json_flag(refused))
        .number("count", count)
        .close();
  }
  Answer answer;
  JsonObjectWriter(answer.body)
      .number("step-seconds", monitor::Monitor::kStep / kSecond)
      .raw("points", json_array(points))
      .raw("counts", json_array(counts))
      .close();
  return answer;
}

Answer list_refusals(const Question& question) {
  Pager pager(question.query());
  for (const monitor::RefusedCall& call : question.gateway.monitor().refusals()) {
    if (pager.wants({call.app, call.path, call.error, call.address})) {
      std::string item;
      JsonObjectWriter json(item);
      describe(json, call, *question.settings).close();
      pager.add(item);
    }
  }
  return pager.answer();
}

Answer usage(const Question& question) {
  const auto directory = question.gateway.directory();
  const TimeZone& zone = question.settings->time_zone;
  const Millis midnight = zone.next_midnight(question.gateway.now());
  const catalog::Query query = question.query();
  Pager pager(query);
  std::vector<Quota> quotas;
  for (const Caller& caller : directory->callers()) {
    const App& app = caller.app;
    if (app.daily_limit && query.app_code.value_or(app.code) == app.code &&
        pager.wants({app.code, app.name})) {
      quotas.push_back({Quota::Kind::app_day, app.code, *app.daily_limit, midnight});
    }
  }
  std::vector<std::int64_t> used;
  try {
    used = question.gateway.usage(quotas);
  } catch (const std::runtime_error& error) {
    throw unavailable(concat("The ledger could not be read: ", error.what()));
  }
  for (std::size_t index = 0; index < quotas.size(); ++index) {
    pager.add(to_json(catalog::Record{{{"app-code", std::string(quotas[index].key)},
                                       {"used", used.at(index)},
                                       {"daily-limit", quotas[index].limit},
                                       {"resets", zone.format(midnight)}}}));
  }
  return pager.answer();
}

Answer show_refusal(const Question& question) {
  const std::string& id = question.required("id");
  const auto found = question.gateway.monitor().refusal(
      static_cast<std::uint64_t>(question.number("id", 0)), *question.gateway.directory());
  if (!found) {
    throw not_found(concat("This node keeps no refusal ", excerpt(id), "; it may be too old."));
  }
  const config::Settings& settings = *question.settings;
  Answer answer;
  JsonObjectWriter json(answer.body);
  describe(json, found->call, settings)
      .text("request", found->request)
      .raw("diagnosis",
           found->diagnosis ? explain::to_json(*found->diagnosis, settings.language) : "null")
      .close();
  return answer;
}

Answer explain_request(const Question& question) {
  const std::optional<std::string> text = question.only_member("request");
  if (!text) {
    throw invalid("The body needs 'request', as text.");
  }
  try {
    return {explain::to_json(
        explain::diagnose(*question.gateway.directory(), explain::read_capture(*text),
                          {.now = question.gateway.now()}),
        question.settings->language)};
  } catch (const explain::CaptureError& error) {
    throw invalid(error.what());
  }
}

}  // namespace saltgate::admin
