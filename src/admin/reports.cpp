#include "admin/reports.hpp"

#include <map>
#include <tuple>

#include "config/address.hpp"
#include "explain/diagnosis.hpp"
#include "messages/admin.hpp"
#include "text/json_writer.hpp"

namespace saltgate::admin {
namespace {

std::string describe_stores(const monitor::Health& health) {
  return json_array(health.stores, [](std::string& out, const auto& store) {
    JsonObjectWriter(out).text("name", store.name).flag("healthy", store.healthy).close();
  });
}

std::string gateway_url(const ApiRequest& request) {
  config::ListenAddress address{request.settings->listen.host, request.gateway.port()};
  if ((address.host == "0.0.0.0" || address.host == "::") && !request.host.empty()) {
    // It listens everywhere, so also under the name by which the caller came here.
    std::string_view host = request.host;
    address.host = host.starts_with('[') ? take_until(host, ']').substr(1) : take_until(host, ':');
  }
  return config::to_url(address, request.settings->tls.has_value());
}

JsonObjectWriter& describe(JsonObjectWriter&& json, const monitor::RefusedCall& call,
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
      .text("cause", call.cause.in(settings.language));
}

}  // namespace

ApiResponse liveness(const ApiRequest& /*request*/) {
  return {R"({"alive":true})"};
}

ApiResponse readiness(const ApiRequest& request) {
  const monitor::Health health = request.gateway.health();
  bool ready = true;
  Message message = msg::readiness_ready();
  for (const auto& store : health.stores) {
    if (!store.healthy && store.needed) {
      ready = false;
      message = msg::readiness_ledger_down();
    } else if (!store.healthy && ready) {
      message = msg::readiness_database_down();
    }
  }
  if (request.gateway.draining()) {
    ready = false;
    message = msg::readiness_stopping();
  }
  return {json_object()
              .flag("ready", ready)
              .text("message", message.in(request.settings->language))
              .raw("stores", describe_stores(health))
              .close(),
          ready ? 200 : 503};
}

ApiResponse metrics(const ApiRequest& request) {
  return {.body = monitor::metrics_text(request.gateway.monitor(), request.gateway.health()),
          .type = monitor::kMetricsType};
}

ApiResponse status(const ApiRequest& request) {
  const bool local = request.settings->database.empty();
  const std::string reason = msg::admin_read_only().in(request.settings->language);
  return {json_object()
              .text("version", SALTGATE_VERSION)
              .text("mode", local ? "local" : "database")
              .flag("read-only", local)
              .raw("read-only-reason", model::to_json(local ? reason : model::Datum()))
              .text("gateway-url", gateway_url(request))
              .raw("stores", describe_stores(request.gateway.health()))
              .close()};
}

ApiResponse recent_calls(const ApiRequest& request) {
  std::map<std::tuple<std::string, std::string, bool>, std::int64_t> sums;
  const std::string points = json_array(
      request.gateway.monitor().history(), [&](std::string& out, const monitor::Period& period) {
        std::int64_t accepted = 0;
        std::int64_t refused = 0;
        for (const monitor::CallCount& calls : period.counts) {
          const auto count = static_cast<std::int64_t>(calls.count);
          (calls.refused ? refused : accepted) += count;
          sums[{calls.app, calls.verdict, calls.refused}] += count;
        }
        JsonObjectWriter(out)
            .text("time", request.settings->time_zone.format(period.time))
            .number("accepted", accepted)
            .number("refused", refused)
            .close();
      });
  const std::string counts = json_array(sums, [](std::string& out, const auto& sum) {
    const auto& [app, verdict, refused] = sum.first;
    JsonObjectWriter(out)
        .text("app", app)
        .text("verdict", verdict)
        .flag("refused", refused)
        .number("count", sum.second)
        .close();
  });
  return {json_object()
              .number("step-seconds", monitor::Monitor::kStep / kSecond)
              .raw("points", points)
              .raw("counts", counts)
              .close()};
}

ApiResponse list_refusals(const ApiRequest& request) {
  Pager pager(request.query());
  for (const monitor::RefusedCall& call : request.gateway.monitor().refusals()) {
    if (pager.wants({call.app, call.path, call.error, call.address})) {
      pager.add(describe(json_object(), call, *request.settings).close());
    }
  }
  return pager.response();
}

ApiResponse usage(const ApiRequest& request) {
  const auto directory = request.gateway.directory();
  const TimeZone& zone = request.settings->time_zone;
  const Millis midnight = zone.next_midnight(request.gateway.now());
  const catalog::Query query = request.query();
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
    used = request.gateway.usage(quotas);
  } catch (const std::runtime_error& error) {
    throw unavailable(msg::admin_ledger_unreadable(error.what()));
  }
  for (std::size_t index = 0; index < quotas.size(); ++index) {
    pager.add(to_json(catalog::Record{{{"app-code", std::string(quotas[index].key)},
                                       {"used", used.at(index)},
                                       {"daily-limit", quotas[index].limit},
                                       {"resets", zone.format(midnight)}}}));
  }
  return pager.response();
}

ApiResponse show_refusal(const ApiRequest& request) {
  const std::string& id = request.required("id");
  const auto found = request.gateway.monitor().refusal(
      static_cast<std::uint64_t>(request.number("id", 0)), *request.gateway.directory());
  if (!found) {
    throw not_found(msg::admin_no_such_refusal(excerpt(id)));
  }
  const config::Settings& settings = *request.settings;
  return {describe(json_object(), found->call, settings)
              .text("request", found->request)
              .raw("diagnosis", found->diagnosis
                                    ? explain::to_json(*found->diagnosis, settings.language)
                                    : "null")
              .close()};
}

ApiResponse explain_request(const ApiRequest& request) {
  const std::optional<std::string> text = request.only_member("request");
  if (!text) {
    throw invalid(msg::admin_body_member_missing(excerpt("request")));
  }
  try {
    return {explain::to_json(
        explain::diagnose(*request.gateway.directory(), explain::read_capture(*text),
                          {.now = request.gateway.now()}),
        request.settings->language)};
  } catch (const explain::CaptureError& error) {
    throw invalid(error.message());
  }
}

}  // namespace saltgate::admin
