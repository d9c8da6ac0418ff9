#include "gateway/call/report.hpp"

#include "monitor/recorder.hpp"

namespace saltgate::gateway {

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
  if (call.refusal) {
    record.verdict = to_string(call.refusal->error);
    record.cause = call.refusal->reason().english();
  }
  return record;
}

void count(Worker& worker, const Context& call, const AccessRecord& record, bool authenticated) {
  worker.monitor.count({{record.app, record.route, record.verdict, call.refusal.has_value()},
                        authenticated,
                        record.took});
  if (call.refusal && call.settings().admin) {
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
