#include "gateway/call/report.hpp"

#include "monitor/recorder.hpp"

namespace saltgate::gateway {
namespace {

/// It points into the call, and lacks only its time.
AccessRecord record_of(const Context& call, const http::Outcome& outcome) {
  const Request& request = *call.request;
  AccessRecord record{.address = call.exchange->client_address(),
                      .method = request.method,
                      .path = request.target.substr(0, request.target.find('?')),
                      .verdict = outcome.status == 0 ? "aborted" : call.outcome,
                      .status = outcome.status,
                      .took = std::chrono::duration_cast<std::chrono::microseconds>(
                          std::chrono::steady_clock::now() - call.started),
                      .cause = outcome.broken};
  if (call.verdict != nullptr && call.verdict->caller != nullptr) {
    record.app = call.verdict->caller->app.code;
  }
  if (call.verdict != nullptr && call.verdict->rule != nullptr) {
    record.route = call.verdict->rule->route.path;
  }
  if (call.tunnel != nullptr) {
    record.app = call.tunnel->app;
    record.route = call.tunnel->route;
  }
  if (call.refusal) {
    record.verdict = to_string(call.refusal->error);
    record.cause = call.refusal->reason().english();
  }
  return record;
}

}  // namespace

void report(Worker& worker, const Context& call, const http::Outcome& outcome, bool ended,
            bool authenticated) {
  const config::Settings& settings = call.settings();
  const bool logged = ended && (settings.access_log || call.refusal);
  const bool counted =
      call.tunnel == nullptr && (settings.admin || !settings.alerts.receivers.empty());
  if (!logged && !counted) {
    return;
  }
  AccessRecord record = record_of(call, outcome);
  if (logged) {
    record.time = worker.clock();
    worker.log.add(record);
  }
  if (counted) {
    worker.monitor.count({{record.app, record.route, record.verdict, call.refusal.has_value()},
                          authenticated,
                          record.took});
  }
  if (call.refusal && settings.admin) {
    worker.monitor.refusals.offer({*call.request,
                                   *call.refusal,
                                   {call.snapshot, &call.directory()},
                                   record.time,
                                   record.address,
                                   record.app,
                                   record.route});
  }
}

}  // namespace saltgate::gateway
